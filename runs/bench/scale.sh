#!/usr/bin/env bash
# Counts the traffic and measures the memory of docs/cluster.md. Ranks may outnumber the cores.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare saddle_cli
use_python tests "$root/tests/requirements.txt"
OMPI_MCA_mpi_yield_when_idle=1 python "$root/runs/bench/scale.py" "$@"

#!/usr/bin/env bash
# Prints the table of docs/performance.md. Run nothing else meanwhile. The peers come from PyPI, into
# an environment that only this uses. SADDLE_DATA_DIR names the folder with the public problems.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare saddle_cli bench_step
use_python speed "$root/runs/bench/requirements.txt"
unset OPENBLAS_NUM_THREADS # the peers may use both cores
python "$root/runs/bench/speed.py" "$@"

#!/usr/bin/env bash
# Compares solvers on generated PDE systems, which it keeps in the build folder.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare saddle_cli bench_plain_ksp
use_python tests "$root/tests/requirements.txt"
python "$root/runs/bench/pde.py" "$@"

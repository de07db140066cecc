#!/usr/bin/env bash
# Times a step beside the same step in plain PETSc calls, on 2 ranks. Run nothing else meanwhile.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare bench_step
mpirun -n 2 "$build/runs/bench_step" "$@"

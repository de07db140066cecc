#!/usr/bin/env bash
# Builds Saddle, and solves a generated problem with a million unknowns on 2 ranks.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/common.sh"

prepare saddle_cli
install_packages python3-matplotlib  # for saddle-plot
mpirun -n 2 "$build/saddle" solve quadratic --generate --size 500000 --tol 1e-10 "$@"

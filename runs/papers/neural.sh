#!/usr/bin/env bash
# Runs the network experiments of docs/papers.md. It installs LibTorch, which takes 500 MB.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

install_build_packages
install_packages libtorch-dev dataset-fashion-mnist
configure -DSADDLE_TORCH=ON
build_targets neural
use_python tests "$root/tests/requirements.txt"
export OMP_NUM_THREADS=1
PYTHONPATH=$root/runs:$root/runs/bench python "$root/runs/papers/networks.py" "$@"

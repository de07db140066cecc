#!/usr/bin/env bash
# Reproduces the figures and the pictures of docs/papers.md.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare saddle_cli sum_of_games wgan denoise
use_python tests "$root/tests/requirements.txt"
PYTHONPATH=$root/runs:$root/runs/bench python "$root/runs/papers/reproduce.py" "$@"

#!/usr/bin/env bash
# Prints what the strict criterion costs. SADDLE_DATA_DIR names the folder with the public problems.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare saddle_cli
use_python tests "$root/tests/requirements.txt"
python "$root/runs/bench/strictness.py"

#!/usr/bin/env bash
# Compares the verdicts on 5,000 generated LPs and QPs with exact ones, for docs/accuracy.md.
set -euo pipefail
# shellcheck source=runs/common.sh
source "$(dirname "$0")/../common.sh"

prepare solve_programs
use_python tests "$root/tests/requirements.txt"
python "$root/runs/bench/verdicts.py" "$@"

"""Runs the built program as a user would."""

import contextlib
import json
import os
import shlex
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SADDLE_BUILD_DIR", ROOT / "build")).resolve()
SADDLE = BUILD / "saddle"


def data_folder():
    folder = os.environ.get("SADDLE_DATA_DIR")
    return Path(folder).resolve() if folder else None


def command(words, ranks=1):
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(SADDLE), *shlex.split(words)]


def run(words, ranks=1, expect=0):
    done = subprocess.run(
        command(words, ranks),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=200,
        check=False,
    )
    assert expect is None or done.returncode == expect, done.stdout + done.stderr
    return done


def solve(words, ranks=1, expect=0):
    """The summary of a solve whose results go to ./out."""
    return json.loads(run(f"solve --json --out out {words}", ranks, expect).stdout)


def require(part):
    """Skips a test that needs another MPI, or a package that this PETSc lacks."""
    if part not in run("--version").stdout:
        pytest.skip(f"it needs {part}")


def refusal(words, ranks=1):
    """The one message of a run that must end with exit code 2."""
    done = run(words, ranks, expect=2)
    messages = [line for line in done.stderr.splitlines() if line.startswith("saddle: error")]
    assert len(messages) == 1, done.stderr
    return messages[0]


def vector(path):
    return np.asarray(scipy.io.mmread(path)).ravel()


def matrix(path):
    return scipy.sparse.csr_matrix(scipy.io.mmread(path), dtype=float)


def wait_until(condition, pause=0.02):
    deadline = time.monotonic() + 100
    while time.monotonic() < deadline:
        with contextlib.suppress(FileNotFoundError):
            if condition():
                return
        time.sleep(pause)
    raise TimeoutError

"""Runs the shell commands of the README and docs/, page by page, on the sample files."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

# What cannot run inside a test, and why. Only the scripts that it names are checked here.
NOT_RUN = {
    "cmake ": ".ci/install builds and installs",
    "petsc64": ".ci/run builds with 64-bit indices",
    "sbatch ": "test_cluster.py submits the scripts to a real Slurm",
    "runs/test.sh": "it is what runs this test",
    "runs/bench/": "they take minutes to hours; test_kinds.py runs a part of the accuracy table",
}


def commands_of(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return [line for block in blocks for line in block.replace("\\\n", "").splitlines() if line]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.stem
)
def test_every_command_works(page, monkeypatch):
    shutil.copytree(ROOT / "runs/samples", ".", dirs_exist_ok=True)
    Path("build").symlink_to(BUILD)
    Path("runs").symlink_to(ROOT / "runs")
    Path("srun").write_text('#!/bin/sh\nexec mpirun -n 2 "$@"\n')
    Path("srun").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{BUILD}:{os.environ['PATH']}")
    monkeypatch.setenv("SADDLE_BUILD_DIR", str(BUILD))
    for line in commands_of(page):
        if any(start in line for start in NOT_RUN):
            assert all((ROOT / script).exists() for script in re.findall(r"runs/[\w/.]+", line))
            continue
        done = subprocess.run(
            line, shell=True, capture_output=True, text=True, timeout=100, check=False
        )
        assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"

"""Runs the built program for the benchmarks."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from judge import Vector, read_vector

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SADDLE_BUILD_DIR", ROOT / "build")).resolve()
# Papers and first-order solvers stop by the residual alone.
NORMWISE = ["--criterion", "normwise"]


def data_folder() -> Path:
    if "SADDLE_DATA_DIR" not in os.environ:
        raise SystemExit("Set SADDLE_DATA_DIR to the folder with the public problems.")
    return Path(os.environ["SADDLE_DATA_DIR"])


@dataclass
class Answer:
    summary: dict[str, Any]
    vectors: dict[str, Vector]

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def seconds(self) -> float:
        """Set-up and solve, without reading and writing."""
        return float(self.summary["seconds"]["setup"] + self.summary["seconds"]["solve"])


def launch(words: list[Any], ranks: int, program: str = "saddle") -> str:
    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    done = subprocess.run(
        [*launcher, str(BUILD / program), *map(str, words)],
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode not in (0, 3, 5):
        raise RuntimeError(done.stderr)
    return done.stdout


def solve(words: list[Any], ranks: int) -> Answer:
    with tempfile.TemporaryDirectory() as folder:
        summary = json.loads(launch(["solve", *words, "--json", "--out", folder], ranks))
        return Answer(
            summary, {path.stem: read_vector(path) for path in Path(folder).glob("*.mtx")}
        )

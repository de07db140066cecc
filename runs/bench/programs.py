"""LPs and dense games, beside PDLP, HiGHS and SCS. One check judges every answer."""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import judge
import numpy as np
import scipy.sparse as sp
from program import data_folder, launch, solve
from report import Row, geometric_mean

Error = Callable[[judge.Vector, judge.Vector], float]
FIRST_ORDER = ["PDLP", "HiGHS pdlp", "SCS"]
OTHERS = ["HiGHS simplex", "HiGHS ipm"]


@dataclass
class Contest:
    """One problem. A solver's time is the limit unless its answer passes the check."""

    scratch: Path
    limit: float
    words: list[Any]
    program: judge.Program
    error: Error

    def saddle(self, tolerance: float) -> float:
        answer = solve([*self.words, "--tol", tolerance, "--time-limit", self.limit], 2)
        passes = self.error(answer.vectors["x"], answer.vectors["y"]) <= 1.01 * tolerance
        return min(answer.seconds, self.limit) if passes else self.limit

    def peer(self, name: str, tolerance: float) -> float:
        """A peer that stops by another measure runs again with a tighter setting, and only the run
        that passes counts."""
        problem, answer = self.scratch / "problem", self.scratch / "answer"
        problem.write_bytes(pickle.dumps(vars(self.program)))
        for setting in (tolerance, tolerance / 10, tolerance / 1000):
            words = [
                sys.executable,
                Path(__file__).with_name("peer.py"),
                name,
                problem,
                answer,
                setting,
                self.limit,
            ]
            try:
                subprocess.run(
                    list(map(str, words)),
                    stdout=subprocess.DEVNULL,
                    check=True,
                    timeout=1.2 * self.limit + 3,
                )
            except subprocess.TimeoutExpired:
                break
            x, y, seconds = pickle.loads(answer.read_bytes())
            if seconds >= self.limit:
                break
            if (len(y), len(x)) == self.program.A.shape and self.error(x, y) <= 1.01 * tolerance:
                return float(seconds)
        return self.limit

    def race(self, label: str, peers: list[str], tolerance: float) -> dict[str, float]:
        times = {"Saddle": self.saddle(tolerance)} | {
            name: self.peer(name, tolerance) for name in peers
        }
        print(
            label,
            tolerance,
            ", ".join(f"{name} {t:.2f}" for name, t in times.items()),
            file=sys.stderr,
        )
        return times


def linear_programs(scratch: Path, is_quick: bool) -> Iterator[Row]:
    limit = 5 if is_quick else 120
    paths = sorted(
        (data_folder() / "lp_large").glob("*.mps*"), key=lambda path: path.stat().st_size
    )
    if not is_quick:
        launch(["generate", "lp", "--size", 2237, "--out", scratch], 2)
        paths.append(scratch / "problem.mps")
    results: dict[float, list[dict[str, float]]] = {1e-4: []} if is_quick else {1e-4: [], 1e-6: []}
    for path in paths[:6] if is_quick else paths:
        program = judge.read_program(path)
        contest = Contest(scratch, limit, ["lp", path], program, program.error)
        for tolerance, races in results.items():
            races.append(contest.race(path.name, FIRST_ORDER + OTHERS, tolerance))

    for tolerance, races in results.items():
        mean = {name: geometric_mean((race[name] for race in races), shift=1) for name in races[0]}
        solved = {name: sum(race[name] < limit for race in races) for name in races[0]}
        best = min(FIRST_ORDER, key=mean.__getitem__)
        for name in FIRST_ORDER + OTHERS:
            detail = f"{mean['Saddle']:.2f} s and {solved['Saddle']} solved, against {mean[name]:.2f} s and {solved[name]}"
            work = f"{len(races)} LPs to {tolerance:.0e}, {limit} s limit"
            yield Row(work, name, mean[name] / mean["Saddle"], 3 if name == best else None, detail)


def game_as_program(payoff: Any) -> judge.Program:
    """min v with M'x <= v and x in the simplex."""
    m, n = payoff.shape
    return judge.Program(
        A=sp.csc_matrix(
            np.block([[payoff.T, -np.ones((n, 1))], [np.ones((1, m)), np.zeros((1, 1))]])
        ),
        Q=None,
        c=np.r_[np.zeros(m), 1],
        constant=0,
        sense=1,
        row_lower=np.r_[np.full(n, -np.inf), 1],
        row_upper=np.r_[np.zeros(n), 1],
        lower=np.r_[np.zeros(m), -np.inf],
        upper=np.full(m + 1, np.inf),
    )


def gap_of_either_form(payoff: Any, x: judge.Vector, y: judge.Vector) -> float:
    is_from_program = len(x) > len(payoff)
    return (
        judge.game_gap(payoff, x[:-1], -y[:-1]) if is_from_program else judge.game_gap(payoff, x, y)
    )


def games(scratch: Path, is_quick: bool) -> Iterator[Row]:
    limit = 20 if is_quick else 600
    for shape in [(800, 900)] if is_quick else [(800, 900), (2000, 2000), (4000, 4000)]:
        payoff = np.random.default_rng(1).normal(size=shape)
        np.save(scratch / "payoff.npy", payoff)
        words = ["game", scratch / "payoff.npy"]
        contest = Contest(
            scratch, limit, words, game_as_program(payoff), partial(gap_of_either_form, payoff)
        )
        work = f"a {shape[0]} x {shape[1]} game to 1e-6"
        times = contest.race(work, ["PDLP", *OTHERS], 1e-6)
        for name, target in [(min(OTHERS, key=times.__getitem__), 10), ("PDLP", 3)]:
            detail = f"{times['Saddle']:.2f} s against {'more than ' * (times[name] >= limit)}{times[name]:.1f} s"
            yield Row(work, name, times[name] / times["Saddle"], target, detail)

"""LPs and dense games, beside PDLP, HiGHS and SCS. One check judges every answer."""

import math
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import judge
import numpy as np
import scipy.sparse as sp
from program import NORMWISE, data_folder, launch, solve
from report import Row, geometric_mean

Error = Callable[[judge.Vector, judge.Vector], float]
FIRST_ORDER = ["PDLP", "HiGHS pdlp", "SCS"]
OTHERS = ["HiGHS simplex", "HiGHS ipm"]
SETTINGS = [1e-4, 1e-5, 1e-6, 1e-7, 1e-9]
PEER = Path(__file__).with_name("peer.py")


@dataclass
class Contest:
    """One problem. A solver's time is the limit unless its answer passes the check."""

    scratch: Path
    words: list[Any]
    program: judge.Program
    error: Error
    peer_runs: dict[tuple[str, float], tuple[float, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        (self.scratch / "problem").write_bytes(pickle.dumps(vars(self.program)))

    def saddle(self, tolerance: float, limit: float) -> float:
        stop = ["--tol", tolerance, *NORMWISE, "--time-limit", limit]
        answer = solve([*self.words, *stop], 2)
        passes = self.error(answer.vectors["x"], answer.vectors["y"]) <= 1.01 * tolerance
        return min(answer.seconds, limit) if passes else limit

    def run_peer(self, name: str, setting: float, limit: float) -> tuple[float, float]:
        """The seconds and the error. The peer is stopped at the limit, whatever it is doing."""
        problem, answer = self.scratch / "problem", self.scratch / "answer"
        words = [sys.executable, PEER, name, problem, answer, setting, limit]
        with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, text=True) as peer:
            next((line for line in peer.stdout or [] if line == "timing\n"), None)
            try:
                peer.communicate(timeout=limit + 1)
            except subprocess.TimeoutExpired:
                peer.kill()
                return limit, math.inf
        if peer.returncode != 0:
            raise RuntimeError(f"{name} failed on {self.words[-1]}")
        x, y, seconds = pickle.loads(answer.read_bytes())
        return seconds, self.error(x, y) if (len(y), len(x)) == self.program.A.shape else math.inf

    def peer(self, name: str, tolerance: float, limit: float) -> float:
        """A peer that stops by another measure runs again with a tighter setting, and only the run
        that passes counts. Looser runs count too: one that passed, or ran out of time, settles it."""
        ladder = [setting for setting in SETTINGS if setting <= tolerance]
        for setting in [*ladder[: 1 if name == "HiGHS simplex" else 4], None]:
            for (other, _), (seconds, error) in self.peer_runs.items():
                if other == name and (seconds >= limit or error <= 1.01 * tolerance):
                    return min(seconds, limit)
            if setting is not None and (name, setting) not in self.peer_runs:
                self.peer_runs[name, setting] = self.run_peer(name, setting, limit)
        return limit


def log(label: str, times: dict[str, float]) -> None:
    print(label, ", ".join(f"{name} {t:.2f}" for name, t in times.items()), file=sys.stderr)


def linear_programs(scratch: Path, is_quick: bool) -> Iterator[Row]:
    limit = 10 if is_quick else 120
    paths = sorted(
        (data_folder() / "lp_large").glob("*.mps*"), key=lambda path: path.stat().st_size
    )
    if not is_quick:
        launch(["generate", "lp", "--size", 2237, "--out", scratch], 2)
        paths.append(scratch / "problem.mps")
    results: dict[float, list[dict[str, float]]] = {1e-4: []} if is_quick else {1e-4: [], 1e-6: []}
    for path in paths[:4] if is_quick else paths:
        program = judge.read_program(path)
        contest = Contest(scratch, ["lp", path], program, program.error)
        for tolerance, races in results.items():
            times = {"Saddle": contest.saddle(tolerance, limit)}
            times |= {name: contest.peer(name, tolerance, limit) for name in FIRST_ORDER + OTHERS}
            log(f"{path.name} to {tolerance:.0e}:", times)
            races.append(times)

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
    """The peers would take hours on the largest, so each is stopped a fifth beyond its target."""
    targets = {"PDLP": 3} | dict.fromkeys(OTHERS, 10)
    algorithms = OTHERS
    for shape in [(800, 900)] if is_quick else [(800, 900), (2000, 2000), (4000, 4000)]:
        payoff = np.random.default_rng(1).normal(size=shape)
        np.save(scratch / "payoff.npy", payoff)
        words = ["game", scratch / "payoff.npy"]
        contest = Contest(
            scratch, words, game_as_program(payoff), partial(gap_of_either_form, payoff)
        )
        ours = contest.saddle(1e-6, 600)
        limits = {name: max(20, 1.2 * target * ours) for name, target in targets.items()}
        times = {name: contest.peer(name, 1e-6, limits[name]) for name in ["PDLP", *algorithms]}
        work = f"a {shape[0]} x {shape[1]} game to 1e-6"
        log(work, {"Saddle": ours} | times)
        faster = min(algorithms, key=times.__getitem__)
        algorithms = [name for name in algorithms if times[name] < 1.5 * times[faster]]
        for name in (faster, "PDLP"):
            is_stopped = times[name] >= limits[name]
            detail = f"{ours:.2f} s against {'more than ' * is_stopped}{times[name]:.1f} s"
            yield Row(work, name, times[name] / ours, targets[name], detail, is_stopped)

"""Compares Saddle's verdicts on seeded small LPs and QPs of mixed magnitudes with exact ones."""

import argparse
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from exact import Solution
from judge import Program
from mixed_programs import mixed_program
from program import launch

TIME_LIMIT = 10
OBJECTIVE_TOLERANCE = 1e-4
MOST_UNDECIDED = 0.005
BY_CHANCE = 8  # in a short run, another compiler's rounding can leave nearly so many undecided
VERDICTS = ("converged", "infeasible", "unbounded")


def as_text(program: Program) -> str:
    parts = [program.A, program.Q, program.c, program.row_lower, program.row_upper]
    numbers = np.concatenate([part.ravel() for part in [*parts, program.lower, program.upper]])
    return " ".join(map(str, [*program.A.shape, *numbers.tolist()])) + "\n"


def smallest_term(program: Program) -> float:
    """Gives an objective of 0 a size: its least term where one variable meets a bound or a row."""
    bounds = np.c_[np.r_[program.row_lower, program.lower], np.r_[program.row_upper, program.upper]]
    with np.errstate(all="ignore"):
        x = bounds.T[:, :, None] / np.r_[program.A, np.eye(len(program.c))]
        terms = np.abs(program.c * x) + program.Q.diagonal() * x**2
    return float(terms[terms > 0].min(initial=np.inf))


def outcome(status: str, objective: float, exact: Solution, program: Program) -> str:
    if status not in VERDICTS:
        return "undecided"
    if status != exact.status:
        return "wrong"
    if status != "converged":
        return "right"
    size = max(abs(exact.objective), 1e-3 * (exact.terms or smallest_term(program)))
    return "right" if abs(objective - exact.objective) <= OBJECTIVE_TOLERANCE * size else "wrong"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=100_000)
    parser.add_argument("--ranks", type=int, default=1)
    arguments = parser.parse_args()

    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    with ProcessPoolExecutor() as pool:
        cases = list(pool.map(mixed_program, seeds, chunksize=20))
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "programs.txt"
        file.write_text("".join(as_text(program) for program, _ in cases))
        lines = launch([file, TIME_LIMIT], arguments.ranks, "runs/solve_programs").splitlines()

    counts: Counter[tuple[str, str]] = Counter()
    for seed, (program, exact), line in zip(seeds, cases, lines, strict=True):
        status, objective, _ = line.split()
        result = outcome(status, float(objective), exact, program)
        counts[exact.status, result] += 1
        if result != "right":
            print(f"seed {seed}: {status} at {objective}, but {exact.status} at {exact.objective}")

    results = ("right", "undecided", "wrong")
    print("| exact answer | right | no verdict | wrong |\n| --- | --- | --- | --- |")
    for verdict in VERDICTS:
        print(f"| {verdict} | {' | '.join(str(counts[verdict, result]) for result in results)} |")
    _, undecided, wrong = (sum(counts[verdict, r] for verdict in VERDICTS) for r in results)
    seconds = [float(line.split()[2]) for line in lines]
    print(f"\nSeconds: median {np.median(seconds):.3f}, longest {max(seconds):.1f}")
    return 1 if wrong or undecided >= max(MOST_UNDECIDED * len(seeds), BY_CHANCE) else 0


if __name__ == "__main__":
    raise SystemExit(main())

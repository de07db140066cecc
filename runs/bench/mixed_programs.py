"""Seeded small LPs and QPs of mixed magnitudes, with their exact answers.

Every number is a small integer times a power of two, so degenerate vertices, dependent rows and
singular Hessians are exactly that."""

from typing import Any

import numpy as np
from exact import Solution, solve_exactly
from judge import Program

WANTED = ["converged"] * 4 + ["infeasible", "unbounded"]


def powers(rng: Any, low: int, high: int, shape: Any = None, share: float = 1) -> Any:
    return np.where(rng.random(shape) < share, 2.0 ** rng.integers(low, high + 1, shape), 1)


def bounds_around(rng: Any, values: Any, chances: list[float]) -> tuple[Any, Any]:
    """The chances are those of a lower bound, an upper one, both, equal ones and none."""
    shape = rng.choice(5, len(values), p=chances)
    below, above = rng.integers(0, 6, (2, len(values))) * (rng.random((2, len(values))) < 0.6)
    lower = np.select([shape == 3, np.isin(shape, [0, 2])], [values, values - below], -np.inf)
    upper = np.select([shape == 3, np.isin(shape, [1, 2])], [values, values + above], np.inf)
    return lower, upper


def plain_program(rng: Any, is_quadratic: bool, is_shaken: bool) -> Program:
    """Feasible, unless its rows are shaken."""
    m, n = rng.integers(1, 9), rng.integers(2, 9)
    matrix = rng.integers(-9, 10, (m, n)) * (rng.random((m, n)) < rng.uniform(0.25, 0.8)) * 1.0
    if rng.random() < 0.4:  # big-M terms, and small ones
        matrix *= powers(rng, 7, 20, (m, n), 0.1) * powers(rng, -10, -3, (m, n), 0.1)
    x = rng.integers(0, 6, n) * (rng.random(n) < 0.7) * 1.0
    lower, upper = bounds_around(rng, x, [0.45, 0.05, 0.3, 0.03, 0.17])
    lower = np.where(np.isfinite(lower) & (rng.random(n) < 0.6), 0, lower)
    activity = matrix @ x + is_shaken * rng.integers(-20, 21, m) * (rng.random(m) < 0.4)
    row_bounds = bounds_around(rng, activity, [0.3, 0.35, 0.1, 0.25, 0])
    factor = rng.integers(-3, 4, (n, rng.integers(1, n + 1))) * (rng.random((n, 1)) < 0.7)
    c = rng.integers(-9, 10, n) * (rng.random(n) < 0.85) * 1.0
    if rng.random() < 0.3:
        c *= powers(rng, -14, 24, n, 0.3)
    hessian = is_quadratic * factor @ factor.T * 1.0
    return Program(matrix, hessian, c, 0, 1, *row_bounds, lower, upper)


def add_extremes(rng: Any, program: Program) -> None:
    """Far bounds, a loose row, a penalty column and an offset, each now and then."""
    n = len(program.c)
    if rng.random() < 0.2:
        far = powers(rng, 20, 63)
        program.lower = np.maximum(program.lower, np.where(rng.random(n) < 0.7, -far, -np.inf))
        program.upper = np.minimum(program.upper, np.where(rng.random(n) < 0.7, far, np.inf))
    if rng.random() < 0.2:
        program.A = np.r_[program.A, rng.integers(0, 4, (1, n))]
        program.row_lower = np.r_[program.row_lower, -np.inf]
        program.row_upper = np.r_[program.row_upper, powers(rng, 20, 63)]
    if rng.random() < 0.2:
        m = len(program.A)
        program.A = np.c_[program.A, rng.choice([-1, 1]) * np.eye(m)[rng.integers(m)]]
        program.Q = np.pad(program.Q, (0, 1))
        program.c = np.r_[program.c, powers(rng, 14, 40)]
        program.lower, program.upper = np.r_[program.lower, 0], np.r_[program.upper, np.inf]
    if rng.random() < 0.15:
        offset = rng.integers(-3, 4, len(program.c)) * powers(rng, 7, 20)
        # Beside a big-M term it would move the verdict into a row's thirteenth digit.
        offset *= np.abs(program.A * offset).max(axis=0) < 2.0**33
        activity = program.A @ offset
        program.lower, program.upper = program.lower + offset, program.upper + offset
        program.row_lower = program.row_lower + activity
        program.row_upper = program.row_upper + activity
        program.c = program.c - program.Q @ offset


def change_units(rng: Any, program: Program, solution: Solution) -> None:
    widest = rng.choice([0, 7, 14, 27])  # 2^27 is 1.3e8
    rows, columns = (powers(rng, -widest, widest, size) for size in program.A.shape)
    money = float(powers(rng, -widest, widest))
    program.A = rows[:, None] * program.A * columns
    program.Q = money * columns[:, None] * program.Q * columns
    program.c = money * program.c * columns
    program.row_lower, program.row_upper = rows * program.row_lower, rows * program.row_upper
    program.lower, program.upper = program.lower / columns, program.upper / columns
    solution.objective *= money
    solution.terms *= money


def mixed_program(seed: int) -> tuple[Program, Solution]:
    """Of any six seeds in a row, one is infeasible and one unbounded. Two in five are quadratic."""
    rng = np.random.default_rng(seed)
    wanted = WANTED[seed % len(WANTED)]
    while True:
        program = plain_program(rng, seed % 5 < 2, wanted == "infeasible")
        add_extremes(rng, program)
        solution = solve_exactly(program)
        if solution.status == wanted:
            change_units(rng, program, solution)
            return program, solution

"""Solves a small LP or convex QP in exact arithmetic, by Lemke's method on its KKT conditions."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from judge import Program


@dataclass
class Solution:
    status: str
    objective: float = math.nan
    terms: float = math.nan
    """The sum of the magnitudes of the objective's terms."""


def rational(values: Any) -> Any:
    return np.vectorize(Fraction, otypes=[object])(np.asarray(values, dtype=float))


def lemke(matrix: Any, offset: Any) -> Any:
    """A z >= 0 with w = matrix z + offset >= 0 and w'z = 0, or None. For a semidefinite matrix, None
    proves that there is none. The tableau stays in integers, and ties break lexicographically."""
    n = len(offset)
    z = np.full(n, Fraction(0), dtype=object)
    if all(offset >= 0):
        return z
    data = np.c_[offset, -matrix]
    unit = math.lcm(*(value.denominator for value in data.flat))
    data = np.vectorize(int, otypes=[object])(data * unit)
    # The columns are the right side, w, z and the artificial variable.
    table = np.c_[data[:, 0], np.eye(n, dtype=int), data[:, 1:], np.full(n, -1)].astype(object)
    basis = list(range(1, n + 1))
    entering = artificial = 2 * n + 1
    row = min(range(n), key=lambda i: tuple(table[i, : n + 1]))
    scale = 1
    while True:
        pivot, pivot_row = table[row, entering], table[row].copy()
        table = (pivot * table - np.outer(table[:, entering], pivot_row)) // scale
        table[row] = pivot_row
        table, scale = (table, pivot) if pivot > 0 else (-table, -pivot)
        leaving, basis[row] = basis[row], entering
        if leaving == artificial:
            break
        entering = leaving + n if leaving <= n else leaving - n
        rows = [i for i in range(n) if table[i, entering] > 0]
        if not rows:
            return None
        for column in range(n + 1):
            ratios = [Fraction(table[i, column], table[i, entering]) for i in rows]
            least = min(ratios)
            rows = [i for i, ratio in zip(rows, ratios, strict=True) if ratio == least]
            if len(rows) == 1:
                break
        row = rows[0]
    for i, variable in enumerate(basis):
        if variable > n:
            z[variable - n - 1] = Fraction(table[i, 0], scale)
    return z


def solve_exactly(program: Program) -> Solution:
    """For a minimisation with dense matrices. It substitutes x = origin + directions u, u >= 0."""
    n = len(program.c)
    has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
    origin = rational(np.where(has_lower, program.lower, np.where(has_upper, program.upper, 0)))
    directions = rational(np.c_[np.eye(n)[:, has_lower | ~has_upper], -np.eye(n)[:, ~has_lower]])
    rows = np.r_[program.A, -program.A, -np.eye(n)[has_lower]]
    sides = np.r_[program.row_lower, -program.row_upper, -program.upper[has_lower]]
    rows, sides = rational(rows[np.isfinite(sides)]), rational(sides[np.isfinite(sides)])
    hessian, c = rational(program.Q), rational(program.c)
    coupling = rows @ directions

    def minimise(weight: int) -> Any:
        curvature = weight * directions.T @ hessian @ directions
        zeros = np.zeros((len(sides), len(sides)), dtype=object)
        return lemke(
            np.block([[curvature, -coupling.T], [coupling, zeros]]),
            np.r_[weight * directions.T @ (c + hessian @ origin), rows @ origin - sides],
        )

    z = minimise(1)
    if z is None:
        return Solution("infeasible" if minimise(0) is None else "unbounded")
    x = origin + directions @ z[: directions.shape[1]]
    terms = x * (c + hessian @ x / 2)
    return Solution("converged", float(terms.sum()), float(abs(terms).sum()))

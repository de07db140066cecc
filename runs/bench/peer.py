"""Solves one LP with one peer, in a process of its own, since OR-Tools and highspy cannot share one.

Usage: peer.py NAME PROBLEM ANSWER TOLERANCE SECONDS. Both files are pickles of plain arrays."""

import pickle
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

Solution = tuple[Any, Any, float]  # x, y and the seconds


def start_timing() -> float:
    print("timing", flush=True)  # the caller's limit starts here too
    return time.perf_counter()


def pdlp(lp: Any, tolerance: float, limit: float) -> Solution:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp as solver

    problem = solver.QuadraticProgram()
    problem.objective_vector, problem.objective_offset, problem.constraint_matrix = (
        lp.c,
        lp.constant,
        lp.A,
    )
    problem.constraint_lower_bounds, problem.constraint_upper_bounds = lp.row_lower, lp.row_upper
    problem.variable_lower_bounds, problem.variable_upper_bounds = lp.lower, lp.upper
    # By default PDLP lets a distant finite bound count as infinite, which the common check does not.
    settings = solvers_pb2.PrimalDualHybridGradientParams(
        num_threads=2, handle_some_primal_gradients_on_finite_bounds_as_residuals=False
    )
    settings.termination_criteria.time_sec_limit = limit
    criteria = settings.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance
    start = start_timing()
    result = solver.primal_dual_hybrid_gradient(problem, settings)
    return result.primal_solution, result.dual_solution, time.perf_counter() - start


def highs(algorithm: str, lp: Any, tolerance: float, limit: float) -> Solution:
    import highspy

    solver = cast(Any, highspy).Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "solver": algorithm,
        "time_limit": limit,
        "threads": 2,
    }
    if algorithm != "simplex":
        options |= {"kkt_tolerance": tolerance, "run_crossover": "off"}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = lp.A.shape
    model.col_cost_, model.offset_, model.col_lower_, model.col_upper_ = (
        lp.c,
        lp.constant,
        lp.lower,
        lp.upper,
    )
    model.row_lower_, model.row_upper_ = lp.row_lower, lp.row_upper
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = (
        lp.A.indptr,
        lp.A.indices,
        lp.A.data,
    )
    solver.passModel(model)
    start = start_timing()
    solver.run()
    seconds = time.perf_counter() - start
    return solver.getSolution().col_value, solver.getSolution().row_dual, seconds


def splitting_conic(lp: Any, tolerance: float, limit: float) -> Solution:
    import scs

    rows = sp.vstack([lp.A, sp.eye(len(lp.c))]).tocsr()
    lower, upper = np.r_[lp.row_lower, lp.lower], np.r_[lp.row_upper, lp.upper]
    equal = lower == upper
    groups = [
        (equal, upper, 1),
        (~equal & np.isfinite(upper), upper, 1),
        (~equal & np.isfinite(lower), lower, -1),
    ]
    data = {
        "A": sp.vstack([sign * rows[chosen] for chosen, _, sign in groups]).tocsc(),
        "b": np.concatenate([sign * bound[chosen] for chosen, bound, sign in groups]),
        "c": lp.c,
    }
    cones = {"z": int(equal.sum()), "l": len(data["b"]) - int(equal.sum())}
    start = start_timing()
    result = scs.solve(
        data,
        cones,
        eps_abs=tolerance,
        eps_rel=tolerance,
        time_limit_secs=limit,
        max_iters=10**8,
        verbose=False,
    )
    seconds = time.perf_counter() - start
    y, first = np.zeros(len(lower)), 0
    for chosen, _, sign in groups:
        y[chosen] -= sign * result["y"][first : (first := first + chosen.sum())]
    return result["x"], y[: lp.A.shape[0]], seconds


def main() -> None:
    name, problem, answer, tolerance, limit = sys.argv[1:]
    arguments = (
        SimpleNamespace(**pickle.loads(Path(problem).read_bytes())),
        float(tolerance),
        float(limit),
    )
    if name.startswith("HiGHS"):
        x, y, seconds = highs(name.split()[1], *arguments)
    else:
        x, y, seconds = {"PDLP": pdlp, "SCS": splitting_conic}[name](*arguments)
    Path(answer).write_bytes(pickle.dumps((np.array(x), np.array(y), seconds)))


if __name__ == "__main__":
    main()

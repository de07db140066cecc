"""Inputs on which one large or small number hides the others from a normwise residual."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from harness import ROOT, refusal, run, solve, vector
from judge import read_program

INF = np.inf


def write_program(c, rows=(), bounds=None, hessian=None, constant=0):
    """Each row is (coefficients, lower, upper). Variables are at least 0 unless `bounds` differs."""
    lines = ["NAME test", "ROWS", " N cost"]
    lines += [f" {'G' if low > -INF else 'L'} r{i}" for i, (_, low, _) in enumerate(rows)]
    lines.append("COLUMNS")
    for j, cost in enumerate(c):
        lines.append(f" x{j} cost {cost}")
        lines += [f" x{j} r{i} {row[j]}" for i, (row, _, _) in enumerate(rows) if row[j]]
    lines += ["RHS", f" b cost {-constant}"]
    lines += [f" b r{i} {low if low > -INF else high}" for i, (_, low, high) in enumerate(rows)]
    lines.append("RANGES")
    lines += [f" b r{i} {high - low}" for i, (_, low, high) in enumerate(rows) if high - low < INF]
    lines.append("BOUNDS")
    for j, (low, high) in enumerate(bounds or []):
        lines += [f" LO b x{j} {low}", f" UP b x{j} {high}"]
    if hessian is not None:
        lines.append("QUADOBJ")
        lines += [f" x{i} x{j} {hessian[i][j]}" for i in range(len(c)) for j in range(i, len(c))]
    Path("p.mps").write_text("\n".join([*lines, "ENDATA", ""]))
    return "lp p.mps" if hessian is None else "qp p.mps"


def solved_and_checked(words, ranks, status="converged"):
    summary = solve(f"{words} --max-iter 1e5", ranks, expect=0 if status == "converged" else 5)
    assert summary["status"] == status
    assert "verified" in run(f"check {words} --solution out").stdout
    return summary


ranks = pytest.mark.parametrize("ranks", [1, 2])
CHAIRS = [([1, 2], -INF, 8), ([3, 1], -INF, 9)]  # their corner is (2, 3)
VARIANCES = np.array([1.0, 2.0, 5.0])

PROGRAMS = {
    "wide range": ({"c": [2], "rows": [([1], 7, 3e8)]}, [7]),
    "loose row": ({"c": [-1, -1], "rows": [*CHAIRS, ([1, 1], -INF, 1e12)]}, [2, 3]),
    "penalty cost": (
        {"c": [-1, -1, 1e10], "rows": [([1, 2, -1], -INF, 8), ([3, 1, 0], -INF, 9)]},
        [2, 3, 0],
    ),
    "tiny costs": (
        {"c": [-2e-8, -2e-8], "rows": [([1, 2], -INF, 8e6), ([3, 1], -INF, 9e6)]},
        [2e6, 3e6],
    ),
    "large constant": ({"c": [-1, -1], "rows": CHAIRS, "constant": 4e10}, [2, 3]),
    "far bounds": ({"c": [-1, -1], "rows": CHAIRS, "bounds": [(-1e12, 1e12)] * 2}, [2, 3]),
    "tiny covariance": (
        {"c": [0, 0, 0], "rows": [([1, 1, 1], 1, 1)], "hessian": 1e-9 * np.diag(VARIANCES)},
        1 / VARIANCES / sum(1 / VARIANCES),
    ),
    # Every load is small beside one line's limit, as in a model of a power grid.
    "small demands": (
        {"c": [3, 5], "rows": [([1, 1], 0.04, 0.04), ([1, 0], -INF, 0.01), ([0, 2], -INF, 1e7)]},
        [0.01, 0.03],
    ),
    # A ray with large multipliers on the two copies of a row gains only rounding error.
    "repeated equation": (
        {"c": [1, 2], "rows": [([0.1, 0.7], 0.8, 0.8), ([0.3, 2.1], 2.4, 2.4), ([1, 0], 1, INF)]},
        [1, 1],
    ),
}

WITHOUT_SOLUTION = {
    "loose row": (
        {"c": [1], "rows": [([1], 3, INF), ([1], -INF, 2), ([1], -INF, 1e11)]},
        "infeasible",
    ),
    "far from feasible": (
        {"c": [-3, 1, 2], "rows": [([-0.1, 0, 0], -INF, -2), ([0, 0.02, -40], 7, 7)]},
        "unbounded",
    ),
    "big M": (
        {"c": [-4, 1, -2], "rows": [([0, 2, -3e5], 9, 10), ([1, 1, 0], 20, INF)]},
        "unbounded",
    ),
}


@ranks
@pytest.mark.parametrize("name", PROGRAMS)
def test_programs(name, ranks):
    program, x = PROGRAMS[name]
    solved_and_checked(write_program(**program), ranks)
    assert vector("out/x.mtx") == pytest.approx(x, rel=1e-6, abs=1e-12)


@ranks
@pytest.mark.parametrize("name", WITHOUT_SOLUTION)
def test_programs_without_a_solution(name, ranks):
    program, status = WITHOUT_SOLUTION[name]
    solved_and_checked(write_program(**program), ranks, status)


@ranks
def test_a_q_that_is_convex_but_for_its_printed_digits(ranks):
    hessian = np.round(np.outer([1, 2, 4], [1, 2, 4]) / 7, 6)
    assert np.linalg.eigvalsh(hessian)[0] < 0
    words = write_program([0, 0, 0], [([1, 1, 1], 1, 1)], hessian=hessian)
    summary = solved_and_checked(words, ranks)
    assert summary["objective"] == pytest.approx(1 / 14, rel=1e-5)
    assert "printed digits" in summary["notices"][0]


def test_check_and_the_benchmarks_refuse_what_only_the_residual_accepts():
    words = write_program(**PROGRAMS["wide range"][0])
    assert solve(f"{words} --criterion normwise")["objective"] == 0
    run(f"check {words} --solution out")
    assert run(f"check {words} --solution out --criterion strict", expect=None).returncode != 0
    program, x, y = read_program(Path("p.mps")), vector("out/x.mtx"), vector("out/y.mtx")
    assert program.error(x, y) < 1e-6 < 0.1 < program.entry_error(x, y)


def test_check_refuses_a_ray_whose_gain_is_rounding_error():
    words = write_program(**PROGRAMS["repeated equation"][0])
    summary = solve(words)
    Path("out/summary.json").write_text(json.dumps({**summary, "status": "infeasible"}))
    for sign in 1, -1:
        ray = sign * np.array([3e15, -1e15, 0])
        scipy.io.mmwrite("out/y.mtx", ray[:, None], precision=17)
        assert run(f"check {words} --solution out", expect=None).returncode != 0
        assert not read_program(Path("p.mps")).proves_infeasible(ray)


@pytest.mark.parametrize("size", [1e10, 1e15])
def test_a_mass_of_huge_rows_excuses_no_small_one(size):
    huge = [(row, size, size) for row in np.eye(102)[2:]]
    link = (np.r_[1, -1, np.zeros(100)], -INF, 0)
    words = write_program(-np.eye(102)[0], [link, *huge], bounds=[(0, 100), (0, 1)])
    start = table("x0.txt", np.r_[100, 1, np.full(100, size)])
    assert solve(f"{words} --x0 {start}")["objective"] == pytest.approx(-1)


def test_a_start_whose_rounding_hides_the_infeasibility():
    rows = [([1, -1], 1, INF), ([1, -1], -INF, 0)]
    words = write_program([0, 0], rows, bounds=[(0, 1e17)] * 2)
    assert solve(f"{words} --x0 1e17", expect=5)["status"] == "infeasible"


def test_a_system_that_only_a_huge_point_nearly_solves():
    file = table("K.csv", [[1, 0, 1, 1], [0, 1, 1, 1], [1, 1, 0, 0], [1, 1, 0, 0]])
    summary = solve(f"kkt {file} --rhs {table('r.txt', [1e9, -1e9, 1, 2])}", expect=3)
    assert "singular" in summary["advice"]


def test_whole_numbers_in_q_are_exact():
    words = write_program([0, 0], [([1, 1], -INF, 1)], hessian=1e5 + 1 - np.eye(2))
    assert "not convex" in refusal(f"solve {words}")


def table(name, *columns):
    np.savetxt(name, np.column_stack(columns), delimiter=",", fmt="%.17g")
    return name


@ranks
def test_ridge_on_timestamps(ranks):
    hours = np.arange(5.0)
    file = table("d.csv", 1.6e9 + 3600 * hours, 11 + 2 * hours)
    solved_and_checked(f"ridge {file} --lambda 0 --intercept", ranks)
    assert vector("out/x.mtx")[0] == pytest.approx(2 / 3600, rel=1e-6)


@ranks
def test_ridge_on_coordinates(ranks):
    rng = np.random.default_rng(1)
    features = rng.normal(size=(60, 6)) * [0.01, 0.01, 1, 1, 1, 1]
    targets = features @ [30, -20, 1, 0, 2, 1] + 0.05 * rng.normal(size=60)
    weights = np.linalg.lstsq(np.c_[features, np.ones(60)], targets, rcond=None)[0]
    file = table("d.csv", features + np.array([52.5, 13.4, 0, 0, 0, 0]), targets + 3000)
    solved_and_checked(f"ridge {file} --lambda 0 --intercept", ranks)
    assert vector("out/x.mtx")[:6] == pytest.approx(weights[:6], abs=1e-3)


@ranks
def test_lasso_on_small_targets(ranks):
    solved_and_checked(f"lasso {table('d.csv', [1, 3], [2e-4, 6e-4])} --lambda 1e-7", ranks)
    assert vector("out/x.mtx") == pytest.approx([2e-4 - 1e-7 / 5], rel=1e-5)


@ranks
def test_svm_on_timestamps(ranks):
    file = table("d.csv", 1.6e9 + np.array([0, 2, 6, 8]), [0, 0, 1, 1])
    summary = solved_and_checked(f"svm {file} --lambda 0.02 --intercept", ranks)
    assert (summary["objective"], vector("out/x.mtx")[0]) == pytest.approx((0.0025, 0.5), rel=1e-5)


@ranks
def test_a_boundary_value_set_by_a_penalty(ranks):
    matrix = np.array([[1e28, -1, 0, 1], [-1, 3, -1, 2], [0, -1, 3, 1], [1, 2, 1, 0]])
    z = np.array([2, 0.5, -1, 0.25])
    scipy.io.mmwrite("K.mtx", matrix, precision=17)
    solved_and_checked(f"kkt K.mtx --rhs {table('rhs.txt', matrix @ z)}", ranks)
    assert vector("out/z.mtx") == pytest.approx(z, rel=1e-5)


@ranks
@pytest.mark.parametrize("unit", [1e-8, 1e11])
def test_a_game_in_any_unit(unit, ranks):
    file = table("g.csv", unit * np.array([[5, 1], [2, 4], [6, 5]]))
    summary = solved_and_checked(f"game {file}", ranks)
    assert summary["objective"] == pytest.approx(3 * unit, rel=1e-5, abs=0)
    assert vector("out/x.mtx") == pytest.approx([1 / 3, 2 / 3, 0], abs=1e-5)


@ranks
def test_boxes_far_from_the_origin(ranks):
    box = "box:2e7,20000001"
    file = table("B.csv", [[-3, 1], [1, 2]])
    solved_and_checked(f"bilinear --B {file} --x-set {box} --y-set {box}", ranks)
    assert list(vector("out/x.mtx") - 2e7) == [1, 0]
    assert list(vector("out/y.mtx") - 2e7) == [0, 1]


def test_a_reused_folder_keeps_the_users_files_and_no_earlier_result():
    words = write_program(**PROGRAMS["loose row"][0])
    solve(words)
    Path("out/notes.txt").write_text("mine")
    Path("out/z.mtx").write_text("mine too")
    solve("quadratic --generate --size 4 --format petsc", 2)
    kept = {"notes.txt", "z.mtx", "summary.json", "history.csv", "x.petsc", "y.petsc"}
    assert {path.name for path in Path("out").iterdir()} == kept
    Path("out/x.mtx").write_text("mine as well")
    run("check quadratic --generate --size 4 --solution out")


@pytest.mark.parametrize(
    ("ranks", "count"), [(1, 600), pytest.param(2, 201, marks=pytest.mark.slow)]
)
def test_a_part_of_the_comparison_with_exact_verdicts(ranks, count):
    options = ["--count", str(count), "--ranks", str(ranks)]
    script = ROOT / "runs/bench/verdicts.py"
    done = subprocess.run(
        [sys.executable, script, *options], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr

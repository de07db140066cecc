"""Block preconditioners, on small finite-element systems."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pde_systems as pde
import pytest
import scipy.io
import scipy.sparse as sp
from harness import refusal, require, run, solve, vector

SIZE = 8000
FORMS = ("removed", "identity rows and columns", "identity rows", "penalty")


def save(matrix, rhs):
    sp.save_npz("K.npz", sp.csr_matrix(matrix), compressed=False)
    np.save("r.npy", rhs)


def solved(matrix, rhs, ranks=1, words=""):
    """The summary of a solve whose residual is checked here, also against most rows' own terms."""
    save(matrix, rhs)
    summary = solve(f"kkt K.npz --rhs r.npy --tol 1e-8 {words}", ranks)
    z = vector("out/z.mtx")
    errors, terms = abs(matrix @ z - rhs), abs(matrix) @ abs(z) + abs(rhs)
    assert np.linalg.norm(errors) <= 1e-8 * np.linalg.norm(rhs)
    assert np.quantile(errors / np.maximum(terms, 1e-300), 0.9) <= 1e-8
    return summary


def schur_of(summary):
    words = summary["petsc_options"].split()
    return words[words.index("-pc_schur_approximation") + 1]


def shuffled(matrix, rhs):
    order = np.random.default_rng(0).permutation(rhs.size)
    return matrix[order][:, order], rhs[order]


def member(name):
    return pde.FAMILIES[name].member(SIZE)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("name", pde.FAMILIES)
def test_each_family_takes_tens_of_iterations(name, ranks):
    most = {"viscosity-blobs-2d": 90, "oseen-2d": 130}.get(name, pde.FAMILIES[name].most_iterations)
    summary = solved(*member(name).imposed(), ranks)
    assert summary["iterations"] <= most
    assert summary["petsc_options"]


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["stokes-2d", "elasticity-2d", "darcy-2d", "control-2d-1e-2"])
def test_order_sign_and_boundary_rows_cost_little(name, form):
    system = pde.FAMILIES[name].member(SIZE, is_structured=False)
    plain = solved(*system.imposed())["iterations"]
    matrix, rhs = shuffled(*system.imposed(form))
    sign = -1 if form.startswith("identity") else 1
    most = 1.3 * plain + 5
    if form == "penalty":  # the rows beside it may need a second round
        most = max(most, 60)
    assert solved(sign * matrix, sign * rhs, 3)["iterations"] <= most


def sealed_darcy():
    mesh = pde.make_mesh(2, SIZE / 5)
    system = replace(pde.darcy(mesh), fixed=mesh.boundary_facets())
    system.rhs[system.split :] -= system.rhs[system.split :].mean()
    return system


@pytest.mark.slow
@pytest.mark.parametrize("cure", ["none", "pinned", "multiplier"])
@pytest.mark.parametrize("make", [lambda: member("stokes-2d"), sealed_darcy])
def test_a_constant_pressure_mode(make, cure):
    matrix, rhs = make().imposed()
    is_pressure = matrix.diagonal() == 0
    if cure == "pinned":
        last = sp.diags(1.0 * (np.arange(rhs.size) == rhs.size - 1))
        others = sp.identity(rhs.size) - last
        matrix, rhs = others @ matrix @ others + last, others @ rhs
    if cure == "multiplier":
        mean = sp.csr_matrix(is_pressure / is_pressure.sum())
        matrix, rhs = sp.bmat([[matrix, mean.T], [mean, None]], "csr"), np.r_[rhs, 0]
    assert solved(matrix, rhs, 2)["iterations"] <= 60


def time_step(reaction):
    mesh = pde.make_mesh(2, SIZE / 9)
    system = pde.flow(mesh)
    mass = sp.kron(pde.form(lambda u, v, w: u * v, pde.lagrange(mesh, 2, 4)), sp.identity(2))
    padded = sp.block_diag([mass, sp.csr_matrix((mesh.nvertices,) * 2)])
    return replace(system, matrix=(system.matrix + reaction * padded).tocsr())


@pytest.mark.slow
@pytest.mark.parametrize("reaction", [1e1, 1e3, 1e5, 1e7])
def test_a_time_step_of_any_length(reaction):
    assert solved(*time_step(reaction).imposed(), 2)["iterations"] <= 60


@pytest.mark.slow
@pytest.mark.parametrize("name", ["stokes-2d", "darcy-2d", "control-2d-1e-2"])
def test_the_printed_options_repeat_the_solve(name):
    system = member(name).imposed()
    first = solved(*system, 2)
    assert first["petsc_options"] in run("solve kkt K.npz --rhs r.npy").stdout
    again = solved(*system, 2, f"-- {first['petsc_options']}")
    assert again["iterations"] == first["iterations"]
    assert again["petsc_options"] == first["petsc_options"]


def test_one_option_edits_the_choice():
    summary = solved(*member("stokes-2d").imposed(), 2, "-- -fieldsplit_x_pc_type gamg")
    assert "-fieldsplit_x_pc_type gamg" in summary["petsc_options"]
    assert summary["iterations"] <= 80


@pytest.mark.slow
def test_a_bad_guess_is_abandoned():
    system = member("darcy-2d")
    scipy.io.mmwrite("S.mtx", sp.identity(system.rhs.size - system.split))
    summary = solved(*system.imposed(), 2, "--schur S.mtx")
    assert schur_of(summary) == "sparse"
    assert 40 < summary["iterations"] <= 100
    assert "was replaced" in summary["notices"][0]


@pytest.mark.slow
def test_a_long_channel():
    mesh = pde.skfem.MeshTri.init_tensor(np.linspace(0, 1, 8), np.linspace(-39, 1, 281))
    summary = solved(*pde.flow(mesh).imposed(), 2)
    assert schur_of(summary) == "reactive"
    assert summary["iterations"] <= 60


@pytest.mark.slow
@pytest.mark.parametrize("form", ["removed", "penalty"])
def test_a_source_in_a_closed_cavity_has_no_solution(form):
    system = member("stokes-2d")
    system.rhs[system.split :] += 1e-4
    save(*system.imposed(form))
    assert solve("kkt K.npz --rhs r.npy --tol 1e-8", expect=3)["status"] == "iteration_limit"


@pytest.mark.slow
def test_the_units_of_the_controls_do_not_matter():
    matrix, rhs = member("control-2d-1e-2").imposed()
    is_control = (matrix.diagonal() > 0) & (rhs == 0)
    units = sp.diags(np.where(is_control, 1e-12, 1))
    plain = solved(matrix, rhs)
    scaled = solved(units @ matrix @ units, rhs)
    assert scaled["objective"] == pytest.approx(plain["objective"], rel=1e-7)
    assert schur_of(scaled) == "control"
    assert scaled["iterations"] <= 40


@pytest.mark.slow
def test_a_residual_that_rounding_drowns_still_leaves_the_answer():
    matrix, rhs = member("darcy-2d").imposed()
    is_flux = matrix.diagonal() > 0
    solved(matrix, rhs)
    flux = vector("out/z.mtx")[is_flux]
    units = np.where(is_flux, 1e8, 1e-8)
    save(sp.diags(units) @ matrix @ sp.diags(units), rhs)
    assert "Choose units" in solve("kkt K.npz --rhs r.npy --tol 1e-8", expect=3)["advice"]
    assert vector("out/z.mtx")[is_flux] == pytest.approx(flux, abs=1e-5 * abs(flux).max())


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS[:2])
def test_hints(form):
    system = member("elasticity-2d")
    is_kept = ~np.isin(np.arange(system.split), system.fixed) | (form != "removed")
    np.save("motions.npy", system.rigid_motions[is_kept])
    scipy.io.mmwrite("mass.mtx", -system.schur)
    words = "--schur mass.mtx --near-null-space motions.npy --block-size 2"
    summary = solved(*system.imposed(form), 3, words)
    assert schur_of(summary) == "given"
    assert "-fieldsplit_x_pc_type gamg" in summary["petsc_options"]
    assert summary["iterations"] <= 100


@pytest.mark.slow
def test_hints_that_do_not_fit_are_refused():
    Path("K.csv").write_text("2,0,0,1\n0,2,0,1\n0,0,2,1\n1,1,1,0\n")
    Path("two.csv").write_text("1,0\n0,1\n")
    for words, reason in {
        "--schur two.csv": "is 2 x 2, but its block has 1 unknowns",
        "--near-null-space two.csv": "has 2 rows, but its block has 3 unknowns",
        "--block-size 2": "must divide the 3 unknowns",
        "-- -pc_schur_approximation best": "needs a sparse system",
    }.items():
        assert reason in refusal(f"solve kkt K.csv --rhs 1 {words}")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "pp"])
def test_quadratic_problems_use_it(method):
    matrix, rhs = member("stabilised-3d").imposed()
    n = (matrix.diagonal() > 0).sum()
    for name, block in {"A": matrix[:n, :n], "B": matrix[:n, n:], "C": -matrix[n:, n:]}.items():
        sp.save_npz(f"{name}.npz", block)
    np.save("a.npy", -rhs[:n])
    summary = solve(f"quadratic --A A.npz --B B.npz --C C.npz --a a.npy --method {method}", 2)
    z = np.r_[vector("out/x.mtx"), vector("out/y.mtx")]
    assert np.linalg.norm(matrix @ z - rhs) <= 1e-6 * np.linalg.norm(rhs)
    assert schur_of(summary) == "diagonal"
    solves = summary["iterations"] if method == "pp" else 1
    assert summary["gradient_evaluations"] <= 60 * solves


@pytest.mark.parametrize("ranks", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_a_small_system_that_is_not_symmetric(ranks):
    require("MUMPS")
    random = np.random.default_rng(1)
    matrix = random.normal(size=(60, 60)) * (random.uniform(size=(60, 60)) < 0.2)
    matrix += np.diag(np.r_[np.full(40, 0.1), np.full(20, -0.1)])
    rhs = random.normal(size=60)
    summary = solved(matrix, rhs, ranks)
    assert vector("out/z.mtx") == pytest.approx(np.linalg.solve(matrix, rhs), abs=1e-6)
    assert "K is not symmetric" in summary["notices"][0]
    assert summary["objective"] is None
    run("check kkt K.npz --rhs r.npy --solution out")
    assert "needs a symmetric K" in refusal("solve kkt K.npz --rhs r.npy --method eg")


def test_one_triangle_is_refused():
    Path("K.csv").write_text("2,0,0\n0,2,0\n1,1,0\n")
    assert "If it holds one triangle" in refusal("solve kkt K.csv --rhs 1")

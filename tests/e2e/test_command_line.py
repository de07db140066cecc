import csv
import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from harness import command, refusal, require, run, solve, vector

GENERATED = "quadratic --generate --size 200"


def test_help_version_and_methods():
    assert "examples:" in run("--help").stdout
    assert "--lookahead-step" in run("solve --help").stdout
    assert all(name in run("--version").stdout for name in ("PETSc 3.", "MPI"))
    assert run("methods", ranks=2).stdout.count("smoothed-gda") == 1


@pytest.mark.parametrize("ranks", [1, 3])
def test_files_in_and_a_saddle_point_out(ranks):
    rng = np.random.default_rng(1)
    coupling, root = rng.normal(size=(2, 5)), rng.normal(size=(5, 5))
    a, b, c = rng.normal(size=2), rng.normal(size=5), root @ root.T
    np.save("B.npy", np.asfortranarray(coupling))
    scipy.io.mmwrite("C.mtx", c, symmetry="symmetric")
    np.savetxt("a.txt", a)
    np.savetxt("b.txt.gz", b)
    summary = solve(
        "quadratic --B B.npy --A 0.5 --C C.mtx --a a.txt --b b.txt.gz --tol 1e-11", ranks
    )

    system = np.block([[0.5 * np.eye(2), coupling], [coupling.T, -c]])
    expected = np.linalg.solve(system, -np.r_[a, b])
    assert np.r_[vector("out/x.mtx"), vector("out/y.mtx")] == pytest.approx(expected)
    assert summary == json.loads(Path("out/summary.json").read_text())
    assert (summary["status"], summary["method"], summary["ranks"]) == (
        "converged",
        "krylov",
        ranks,
    )
    assert set(summary["seconds"]) == {"read", "setup", "solve", "write"}
    with open("out/history.csv") as history:
        assert int(list(csv.DictReader(history))[-1]["iteration"]) == summary["iterations"]


@pytest.mark.parametrize("pattern", ["banded", "random", "dense"])
def test_generated_files_hold_the_promised_problem(pattern):
    printed = run(f"generate bilinear --size 40 --kappa 49 --pattern {pattern} --out p", 3).stdout
    run("convert p/B.petsc B.npy")
    assert np.linalg.cond(np.load("B.npy")) ** 2 == pytest.approx(49)
    solve(printed.removeprefix("saddle solve") + " --tol 1e-12")
    from_files = vector("out/x.mtx")
    summary = solve(f"bilinear --generate --size 40 --kappa 49 --pattern {pattern} --tol 1e-12")
    assert summary["distance"] < 1e-10
    assert vector("out/x.mtx") == pytest.approx(from_files)


def test_exit_codes():
    assert solve(f"{GENERATED} --method eg --tol 0 --max-iter 1e1")["gradient_evaluations"] == 20
    assert solve(f"{GENERATED} --method eg --max-iter 3", expect=3)["status"] == "iteration_limit"
    assert (
        solve(f"{GENERATED} --tol 0 --time-limit 0.2 --method gda", 2, 3)["status"] == "time_limit"
    )
    assert "smaller step" in solve(f"{GENERATED} --method ogda --step 9", 2, 4)["advice"]


def test_a_signal_ends_the_run_with_its_results():
    words = f"solve {GENERATED} --method gda --tol 0 --max-iter 1e12 --out out"
    with subprocess.Popen(command(words, 2), stdout=subprocess.DEVNULL) as process:
        while not Path("out/history.csv").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGUSR1)
        assert process.wait(timeout=60) == 3
    assert json.loads(Path("out/summary.json").read_text())["status"] == "interrupted"


def test_a_result_is_a_warm_start():
    solve(f"{GENERATED} --method dgda --format petsc", 2)
    assert solve(f"{GENERATED} --method dgda --x0 out/x.petsc --y0 out/y.petsc")["iterations"] == 0


def test_the_command_line_overrides_a_config_file():
    Path("run.ini").write_bytes(
        "[solver]\r\nMethod = eg ; why\r\nmax-iter=9\r\ntol=0".encode("utf-16")
    )
    summary = solve(f"{GENERATED} --config run.ini --max-iter 4")
    assert (summary["method"], summary["iterations"]) == ("eg", 4)


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("-ksp_type gmres -ksp_view", "type: gmres"),
        ("-pc_type lu -ksp_view", "type: lu"),
        ("-pc_type fieldsplit -ksp_view", "fieldsplit_y_"),
        ("-log_view", "SaddlePass"),
    ],
)
def test_petsc_options_configure_the_implicit_step(options, shown):
    if shown == "type: lu":
        require("MUMPS")
    assert shown in run(f"solve {GENERATED} --method pp --step 3 -- {options}", 2).stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("bilinear --B missing.mtx", "missing.mtx: cannot read the file"),
        ("bilinear --B cut.mtx", "cut.mtx: the size line promises 4 entries"),
        (
            "bilinear --B B.mtx --a three.txt",
            "three.txt: --a has 3 entries, but B (B.mtx) has 2 rows",
        ),
        ("bilinear --B B.mtx --b nan.txt", "nan.txt, line 2: 'NaN' is NaN"),
        ("quadratic --B B.mtx --C B.mtx", "B.mtx: C is not symmetric"),
        ("bilinear --B B.mtx --stepp 1", "unknown option '--stepp'"),
        ("bilinear --B B.mtx --A 1", "--A does not apply"),
        ("bilinear --B B.mtx --out B.mtx/out", "cannot create the folder"),
        ("bilinear --B B.mtx -- -ksp_type nonsense", "nonsense"),
        ("ridge B.mtx --lambda 1", "--rhs"),
    ],
)
def test_bad_input_gets_one_message(words, cause):
    header = "%%MatrixMarket matrix array real general\n2 2\n"
    Path("B.mtx").write_text(header + "1\n2\n3\n4\n")
    Path("cut.mtx").write_text(header + "1\n2\n")
    Path("three.txt").write_text("1 2 3")
    Path("nan.txt").write_text("1\nNaN\n")
    assert cause in refusal(f"solve {words}", ranks=1 + len(words) % 3)

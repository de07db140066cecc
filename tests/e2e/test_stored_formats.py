"""Each fixture holds the result and the checkpoint of five steps, as its format's release wrote them."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, run, solve, vector

PROBLEMS = {
    "quadratic": "quadratic --generate --size 6",
    "lp": "lp small.mps",
    "lasso": "lasso timed.csv --lambda 0.01 --intercept",
}


def open_fixture(version, name):
    shutil.copytree(ROOT / f"tests/fixtures/format-{version}", ".", dirs_exist_ok=True)
    stored = json.loads(Path(name, "summary.json").read_text())
    words = f"check {PROBLEMS[name]} --solution {name} --criterion normwise --tol 1e30 --json"
    assert json.loads(run(words).stdout)["residual"] == pytest.approx(stored["residual"])
    return f"{PROBLEMS[name]} --method {stored['method']}"


def resume(words, name):
    done = run(f"solve {words} --checkpoint {name} --resume --out {name}", 2)
    assert "resuming at iteration 5" in done.stdout
    return vector(f"{name}/x.mtx")


@pytest.mark.parametrize(
    ("version", "name"), [(1, "quadratic"), (1, "lp"), (2, "lp"), (2, "lasso")]
)
def test_a_stored_run_goes_on_as_if_undisturbed(version, name):
    words = f"{open_fixture(version, name)} --tol 0 --max-iter 12"
    solve(words)
    assert resume(words, name) == pytest.approx(vector("out/x.mtx"))


def test_a_centred_run_resumes_on_a_partition():
    if "64-bit" in run("--version").stdout:
        pytest.skip("this PETSc cannot partition")
    rows = [f"{i % 5} 1:{1000 + i % 7} {2 + i % 11}:{1 + i % 3}" for i in range(60)]
    Path("d.libsvm").write_text("\n".join(rows))
    words = "lasso d.libsvm --lambda 0.01 --intercept --tol 0"
    assert solve(f"{words} --max-iter 5 --checkpoint saved")["parameters"]["centred"] == 1
    solve(f"{words} --max-iter 12")
    resumed = resume(f"{words} --max-iter 12 --partition", "saved")
    assert resumed == pytest.approx(vector("out/x.mtx"))


def test_a_run_that_began_uncentred_ends_at_the_same_answer():
    words = open_fixture(1, "lasso")
    assert solve(words)["parameters"]["centred"] == 1
    assert resume(words, "lasso") == pytest.approx(vector("out/x.mtx"), rel=1e-4)


def test_a_stored_model_still_predicts():
    model = ROOT / "tests/fixtures/model"
    done = run(f"predict {model}/result {model}/data.csv --out p.csv", 2)
    assert "accuracy: 1.000000" in done.stdout
    features = [[1, 0, 1, 0.1, 1], [0, 1, 3, 0.2, 1], [1, 0, 8 / 3, 0.5, 1], [0, 1, 4, 0.4, 1]]
    scores = np.loadtxt("p.csv", delimiter=",", skiprows=1, usecols=1)
    assert scores == pytest.approx(features @ vector(model / "result/x.mtx"))

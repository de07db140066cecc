import numpy as np
import pytest
from harness import matrix, solve, vector
from sklearn.datasets import load_svmlight_file

LAMBDA = 1e-3
MATRICES = [
    "Franz6_id1959_aug",
    "ash219",
    "illc1033",
    "lp_e226_transposed",
    pytest.param("lp_share1b", marks=pytest.mark.slow),
    "well1033",
]
SETS = [
    pytest.param("a9a.gz", marks=pytest.mark.slow),
    "agaricus.train.gz",
    "heart_scale",
    "housing_scale",
    "rcv1_first100",
]


def check_every_method(inputs, features, targets):
    n, d = features.shape
    if d <= n:
        gram = (features.T @ features).toarray() + n * LAMBDA * np.eye(d)
        direct = np.linalg.solve(gram, features.T @ targets)
    else:
        gram = (features @ features.T).toarray() + n * LAMBDA * np.eye(n)
        direct = features.T @ np.linalg.solve(gram, targets)
    allowed = 1e-8 * np.linalg.norm(features.T @ targets / n)
    for method in ["dgda", "eg", "ogda", "pp", "auto"]:
        solve(f"ridge {inputs} --lambda {LAMBDA} --tol 1e-8 --method {method}", ranks=2)
        x = vector("out/x.mtx")
        gradient = features.T @ (features @ x - targets) / n + LAMBDA * x
        assert np.linalg.norm(gradient) <= 1.001 * allowed, method
        assert np.linalg.norm(x - direct) <= allowed / LAMBDA, method


@pytest.mark.parametrize("name", MATRICES)
def test_least_squares_matrices(data, name):
    path = data / "least_squares" / f"{name}.mtx"
    features, rhs = matrix(path), path.with_name(f"{name}_rhs1.mtx")
    if rhs.exists():
        targets = vector(rhs)
    else:
        rhs, targets = "t.npy", np.random.default_rng(1).normal(size=features.shape[0])
        np.save(rhs, targets)
    check_every_method(f"'{path}' --rhs '{rhs}'", features, targets)


@pytest.mark.parametrize("name", SETS)
def test_libsvm_sets(data, name):
    path = data / "libsvm" / name
    check_every_method(f"'{path}'", *load_svmlight_file(str(path)))

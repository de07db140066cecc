"""Optimal values of the learning problems, from other solvers."""

from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse as sp
import scipy.special
from judge import Vector, class_signs, lasso_objective, svm_objective
from sklearn.linear_model import Lasso
from sklearn.svm import LinearSVC


def with_small_indices(data: Any) -> Any:
    return sp.csr_matrix(
        (data.data, data.indices.astype(np.int32), data.indptr.astype(np.int32)), data.shape
    )


def lasso(data: Any, targets: Vector, weight: float, tolerance: float = 1e-9) -> float:
    model = Lasso(alpha=weight, fit_intercept=False, tol=tolerance, max_iter=200_000)
    return lasso_objective(
        data, targets, weight, model.fit(with_small_indices(data), targets).coef_
    )


def svm(data: Any, labels: Vector, weight: float, tolerance: float = 1e-7) -> float:
    model = LinearSVC(
        loss="hinge",
        C=1 / (len(labels) * weight),
        fit_intercept=False,
        tol=tolerance,
        max_iter=10**6,
        dual=True,
    )
    return svm_objective(
        data, labels, weight, model.fit(with_small_indices(data), labels).coef_.ravel()
    )


def dro(data: Any, labels: Vector, weight: float, divergence: str, radius: float) -> float:
    """Minimises the dual form of the worst-case loss: smooth for KL, and by SLSQP for TV."""
    signed = sp.diags(class_signs(labels)) @ data
    n, d = signed.shape

    def losses(x: Vector) -> tuple[Vector, Any]:
        margins = signed @ x
        return np.logaddexp(0, -margins), -sp.diags(scipy.special.expit(-margins)) @ signed

    def kl_value(v: Vector) -> tuple[float, Vector]:
        x, beta = v[:d], v[d]
        loss, jacobian = losses(x)
        p = scipy.special.softmax(loss / beta)
        log_mean = scipy.special.logsumexp(loss / beta) - np.log(n)
        value = beta * (radius + log_mean) + weight * x @ x / 2
        return value, np.r_[jacobian.T @ p + weight * x, radius + log_mean - p @ loss / beta]

    if divergence == "kl":
        options = {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 10_000}
        bounds = [(None, None)] * d + [(1e-9, None)]
        start = np.r_[np.zeros(d), 1.0]
        return float(
            scipy.optimize.minimize(kl_value, start, jac=True, bounds=bounds, options=options).fun
        )

    # The unknowns are x, then u_i >= max(loss_i, level), then the level and top >= u_i.
    costs = np.r_[np.zeros(d), np.full(n, 1 / n), -radius, radius]
    penalty = np.r_[np.full(d, weight), np.zeros(n + 2)]
    eye, ones, zeros = np.eye(n), np.ones((n, 1)), np.zeros((n, 1))
    linear = np.block(
        [[np.zeros((n, d)), eye, -ones, zeros], [np.zeros((n, d)), -eye, zeros, ones]]
    )
    constraints = {
        "type": "ineq",
        "fun": lambda v: np.r_[v[d : d + n] - losses(v[:d])[0], linear @ v],
        "jac": lambda v: np.r_[np.c_[-losses(v[:d])[1].toarray(), eye, zeros, zeros], linear],
    }
    result = scipy.optimize.minimize(
        lambda v: (costs @ v + v @ (penalty * v) / 2, costs + penalty * v),
        np.r_[np.zeros(d), np.ones(n + 2)],
        jac=True,
        method="SLSQP",
        constraints=constraints,
        options={"ftol": 1e-12, "maxiter": 500},
    )
    return float(result.fun)

"""The experiments with exact gradients. Each draws a picture, and yields its measured figures."""

from collections.abc import Iterator

import numpy as np
from saddle_plot import draw_convergence, draw_trajectories
from tools import Lab, costs, panels, with_singular_values


def mokhtari(lab: Lab) -> Iterator[str]:
    figure, axes = panels(3)
    plane = [
        "bilinear",
        "--B",
        lab.array("one", [[1.0]]),
        "--x0",
        10,
        "--y0",
        10,
        "--max-iter",
        150,
    ]
    draw_trajectories(axes[0], lab.compare("mokhtari_xy", plane, ["gda,eg,ogda,pp", "--step", 0.3]))
    axes[0].set_title("f = xy, step 0.3")

    start = ["--x0", 10, "--y0", 10, "--tol", 1e-8]
    diagonal = ["bilinear", "--B", lab.array("diagonal", np.diag(np.arange(1.0, 11))), *start]
    runs = lab.compare("mokhtari_bilinear", diagonal, ["eg,ogda", "--tune"], ["pp", "--step", 1])
    yield f"diagonal B, tuned, iterations: {costs(runs, 'iteration')}"

    data = np.random.default_rng(1).normal(size=(10, 50))
    ridge = ["quadratic", "--B", lab.array("ridge", data.T / 10), "--A", 0.1, "--C", 0.1, *start]
    ridge_runs = lab.compare(
        "mokhtari_ridge", ridge, ["gda,eg,ogda", "--tune"], ["pp", "--step", 10]
    )
    yield f"ridge, tuned, iterations: {costs(ridge_runs, 'iteration')}"
    for place, group, title in [
        (axes[1], runs, "diagonal B, κ = 100"),
        (axes[2], ridge_runs, "ridge"),
    ]:
        for series in group:
            place.semilogy(
                series.trials[0]["iteration"], series.trials[0]["residual"], label=series.label
            )
        place.set(xlabel="iterations", ylabel="relative residual", title=f"{title}, tuned steps")
        place.legend()
    lab.save("mokhtari", figure)


def dissipative(lab: Lab) -> Iterator[str]:
    """L is 1 throughout, so the paper's step for EG and OGDA is 1/4."""
    figure, axes = panels(3)
    trials = ["--trials", 20, "--tol", 1e-8]
    bilinear = [
        "bilinear",
        "--B",
        lab.array("B25", with_singular_values(np.linspace(0.2, 1, 10), 10, 10, 1)),
    ]
    runs = lab.compare("dgda_bilinear", bilinear + trials, ["dgda"], ["eg,ogda", "--step", 0.25])
    draw_convergence(axes[0], runs, kappa=25)
    axes[0].set_title("bilinear 10 x 10, κ = 25")
    yield f"bilinear, the paper's steps, gradients: {costs(runs, 'gradient_evaluations')}"
    runs = lab.compare("dgda_tuned", bilinear + trials, ["dgda,eg,ogda", "--tune"])
    yield f"bilinear, tuned, gradients: {costs(runs, 'gradient_evaluations')}"

    mu = 1 / 31
    coupling = with_singular_values(np.sqrt(1 - mu**2) * np.linspace(0.1, 1, 10), 50, 10, 2)
    quadratic = ["quadratic", "--B", lab.array("B31", coupling), "--A", mu, "--C", mu]
    runs = lab.compare(
        "dgda_quadratic", quadratic + trials, ["dgda,gda"], ["eg,ogda", "--step", 0.25]
    )
    draw_convergence(axes[1], runs)
    axes[1].set(title="quadratic 50 x 10, κ = 31", xlim=(0, 6000))
    yield f"quadratic, the paper's steps, gradients: {costs(runs, 'gradient_evaluations')}"
    runs = lab.compare("dgda_quadratic_tuned", quadratic + trials, ["dgda,eg,ogda", "--tune"])
    yield f"quadratic, tuned, gradients: {costs(runs, 'gradient_evaluations')}"

    plane = ["bilinear", "--B", lab.array("one", [[1.0]]), "--x0", 1, "--y0", 1, "--max-iter", 200]
    draw_trajectories(
        axes[2], lab.compare("dgda_xy", plane, ["dgda"], ["gda,eg,ogda", "--step", 0.25])
    )
    axes[2].set_title("f = xy")
    lab.save("dgda", figure)


def vaswani(lab: Lab) -> Iterator[str]:
    figure, axes = panels(2)
    random = np.random.default_rng(1)
    payoff = random.uniform(-1, 1, size=(20, 30))
    diameter = np.sqrt(2)
    lipschitz = max(np.linalg.norm(payoff, axis=axis).max() for axis in (0, 1))
    step = diameter / (np.sqrt(2) * lipschitz)
    game = [
        "game",
        lab.array("payoff", payoff),
        "--method",
        "gda",
        "--step",
        step,
        "--decay",
        0.5,
        "--average",
    ]
    run = lab.history("game", [*game, "--tol", 0, "--max-iter", 1e5])
    steps, gaps = run["iteration"][1:], run["gap"][1:]
    bound = 4 * diameter * lipschitz / np.sqrt(steps)
    axes[0].loglog(steps, gaps, label="averaged GDA")
    axes[0].loglog(steps, bound, "k:", label="4DG/√T")
    axes[0].set(xlabel="iterations", ylabel="duality gap", title="a 20 x 30 game")
    axes[0].legend()
    yield f"game: gap {gaps[-1]:.1e} after 1e5 steps, and at most {(gaps / bound).max():.3f} of the bound"

    features = random.normal(size=(100, 5)) / 2
    labels = np.sign(features @ np.arange(1.0, 6) + random.normal(size=100))
    robust = [
        "dro",
        lab.array("features", features),
        "--rhs",
        lab.array("labels", labels),
        "--lambda",
        0.1,
    ]
    for divergence in ("tv", "kl"):
        for method in ("gda", "auto"):
            options = (
                ["--decay", 0.5, "--average", "--step", 0.5]
                if method == "gda"
                else ["--check-every", 1]
            )
            words = [
                *robust,
                "--divergence",
                divergence,
                "--radius",
                0.1,
                "--method",
                method,
                *options,
            ]
            run = lab.history(f"dro_{divergence}_{method}", [*words, "--max-iter", 2e4])
            axes[1].loglog(
                run["gradient_evaluations"][1:], run["gap"][1:], label=f"{divergence}, {method}"
            )
            yield f"dro, {divergence}, {method}: gap {run['gap'][-1]:.1e} after {run['gradient_evaluations'][-1]:.0f} gradients"
    axes[1].set(
        xlabel="gradient evaluations", ylabel="certified gap", title="robust logistic regression"
    )
    axes[1].legend()
    lab.save("vaswani", figure)


def hard_instance(lab: Lab) -> Iterator[str]:
    """f = -x^2/2 + bxy - mu y^2/2 with Phi = x^2/20, until |grad Phi| has halved."""
    figure, axes = panels(1)
    kappas = np.array([4, 8, 16, 32, 64])
    for method in ("ogda", "eg"):
        counts = []
        for kappa in kappas:
            b = np.sqrt(1.1 / kappa)
            # Along y = best reply the residual is |grad Phi|, and 1 is the paper's smoothness constant.
            steps = (1 / 50, 1 / 6) if method == "ogda" else (1 / 75, 1 / 4)
            words = [
                "quadratic",
                "--B",
                lab.array("b", [[b]]),
                "--A",
                -1,
                "--C",
                1 / kappa,
                "--x0",
                1,
                "--y0",
                b * kappa,
            ]
            words += [
                "--method",
                method,
                "--step",
                steps[0] / kappa**2,
                "--step-y",
                steps[1],
                "--tol",
                0.5,
            ]
            counts.append(lab.history("hard", words)["iteration"][-1])
        axes.loglog(kappas, counts, "o-", label=method)
        yield f"{method}: iterations grow as kappa^{np.polyfit(np.log(kappas), np.log(counts), 1)[0]:.2f}"
    axes.loglog(kappas, 200 * kappas**2, "k:", label="κ²")
    axes.set(xlabel="κ", ylabel="iterations to halve |∇Φ|", title="the nonconvex hard instance")
    axes.set_xscale("log", base=2)
    axes.legend()
    lab.save("hard_instance", figure)

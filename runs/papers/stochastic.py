"""The experiments with sampled gradients. Each draws a picture, and yields its measured figures."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from program import solve
from tools import Lab, panels, printed_table


def kovalev(lab: Lab) -> Iterator[str]:
    figure, axes = panels(2)
    variants: dict[str, list[Any]] = {
        "same sample": [],
        "same sample, β₂ = -0.3": ["momentum", -0.3],
        "independent samples": ["independent", 1],
        "independent, 1/√k, averaged": ["independent", 1, "decay", 0.5, "average", 1],
    }
    for place, noise in zip(axes, (0, 0.1), strict=True):
        for label, settings in variants.items():
            run = printed_table("sum_of_games", [noise, 2000, *settings])
            place.semilogy(run["iteration"], run["squared_distance"], label=label)
            yield f"noise {noise}, {label}: r/r0 = {run['squared_distance'][-1]:.1e} after 2000 steps"
        place.set(xlabel="iterations", ylabel="r / r₀", title=f"noise at the solution: {noise}")
        place.set_ylim(top=1e4, bottom=1e-20 if noise == 0 else 1e-4)
    axes[0].legend(loc="lower right", fontsize="small")
    lab.save("kovalev", figure)


def momentum(lab: Lab) -> Iterator[str]:
    """A diagonal B holds one mode for each step, so one run measures a whole row of the map."""

    def radii(sigmas: Any, steps: int, *options: Any) -> Any:
        words = [
            "bilinear",
            "--B",
            lab.array("modes", np.diag(sigmas)),
            "--x0",
            1,
            "--method",
            "eg",
            "--step",
            1,
        ]
        end = solve([*words, *options, "--tol", 0, "--max-iter", steps], 1).vectors
        return np.hypot(end["x"], end["y"]) ** (1 / steps)

    figure, axes = panels(2)
    sigmas, betas = np.linspace(0.1, 0.9, 17), np.linspace(-0.6, 0.2, 17)
    by_step = np.array([radii(sigmas, 300, "--momentum", beta) for beta in betas]) / radii(
        sigmas, 300
    )
    yield f"at eta sigma = 0.5 the best momentum is {betas[by_step[:, 8].argmin()]:.2f}, and the radius falls by the factor {by_step[:, 8].min():.3f}"

    small, both = np.array([0.01]), np.linspace(-0.6, 0.3, 7)
    plain = radii(small, 200_000)[0]
    by_momenta = [
        [
            radii(small, 200_000, "--lookahead-momentum", first, "--momentum", second)[0] / plain
            for first in both
        ]
        for second in both
    ]
    maps = [
        (sigmas, betas, by_step, 0.1, "η sigma"),
        (both, both, np.array(by_momenta), 5e-5, "β₁, at η sigma = 0.01"),
    ]
    for place, (across, up, ratios, reach, label) in zip(axes, maps, strict=True):
        mesh = place.pcolormesh(across, up, ratios - 1, cmap="RdBu_r", vmin=-reach, vmax=reach)
        place.set(xlabel=label, ylabel="β₂", title="change in EG's spectral radius")
        figure.colorbar(mesh, extend="both")
    lab.save("momentum", figure)


def wgan(lab: Lab) -> Iterator[str]:
    figure, axes = panels(2)
    settings: dict[str, list[Any]] = {
        "ogda": ["step", 0.05, "correction", 0.01],
        "gda": ["step", 0.05],
        "alt-gda": ["step", 0.1, "step-y", 0.5],
        "smoothed-gda": ["step", 0.1, "anchor-rate", 0.5, "smoothing", 10],
        "adam": [],
        "rmsprop": [],
    }
    for method, options in settings.items():
        runs = [printed_table("wgan", [method, seed, 20_000, *options]) for seed in range(1, 6)]
        whole = [run for run in runs if len(run) == 201]  # the others diverged
        finals = []
        for place, column in zip(axes, ("residual", "error"), strict=True):
            curves = [
                run[column][1:] / (run[column][0] if column == "residual" else 1) for run in whole
            ]
            # The median over the seeds and over each 1000 steps.
            medians = np.median(np.reshape(curves, (len(whole), 20, 10)), axis=(0, 2))
            place.semilogy(1000 * np.arange(1, 21), medians, label=method)
            finals.append(medians[-1])
        yield f"{method}: gradient {finals[0]:.2f} of the first, error {finals[1]:.3f}, {len(whole)} of 5 finite"
    axes[0].set(
        xlabel="iterations", ylabel="relative gradient norm", title="WGAN, median of 5 seeds"
    )
    axes[1].set(xlabel="iterations", ylabel="|mean| + |deviation - 0.1|")
    figure.legend(handles=axes[1].lines, loc="outside right upper")
    lab.save("wgan", figure)

"""Runs the papers' experiments, prints the measured figures, and draws the pictures."""

import argparse
import subprocess
from collections.abc import Iterator
from pathlib import Path

import deterministic
import matplotlib.image
import stochastic
from program import BUILD
from tools import Lab, panels


def denoise(lab: Lab) -> Iterator[str]:
    words = ["mpirun", "-n", "2", str(BUILD / "runs/denoise")]
    yield subprocess.run(
        words, cwd=lab.folder, capture_output=True, text=True, check=True
    ).stdout.strip()
    figure, axes = panels(2)
    for place, name in zip(axes, ("noisy", "denoised"), strict=True):
        place.imshow(
            matplotlib.image.imread(lab.folder / f"{name}.pgm"), cmap="gray", vmin=0, vmax=255
        )
        place.set(title=name, xticks=[], yticks=[])
    lab.save("denoise", figure)


def main() -> None:
    experiments = [
        deterministic.mokhtari,
        deterministic.dissipative,
        stochastic.kovalev,
        stochastic.momentum,
    ]
    experiments += [stochastic.wgan, deterministic.vaswani, deterministic.hard_instance, denoise]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=BUILD / "papers")
    parser.add_argument(
        "--only", nargs="+", choices=[experiment.__name__ for experiment in experiments]
    )
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for experiment in experiments:
        if arguments.only is None or experiment.__name__ in arguments.only:
            print(experiment.__name__)
            for line in experiment(Lab(arguments.out.resolve())):
                print(f"  {line}", flush=True)
    print(f"The pictures are in {arguments.out}")


if __name__ == "__main__":
    main()

"""Times Saddle beside its peers on 2 ranks, and prints the table of docs/performance.md."""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import learning
import programs
import steps
from matplotlib.figure import Figure
from program import BUILD
from report import Row


def draw(rows: list[Row], path: Path) -> None:
    figure = Figure(figsize=(8, 1 + 0.26 * len(rows)), layout="constrained")
    axes = figure.subplots()
    labels = [f"{row.work} / {row.against}" for row in rows]
    colours = [
        "silver" if row.target is None else "C0" if row.ratio >= row.target else "C3"
        for row in rows
    ]
    axes.barh(labels, [row.ratio for row in rows], color=colours, log=True)
    axes.plot([row.target or float("nan") for row in rows], labels, "k|", markersize=12)
    axes.axvline(1, color="grey", linewidth=0.6)
    axes.set_xlabel("speed ratio (a tick marks the target)")
    axes.invert_yaxis()
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="fewer LPs and games, with short limits"
    )
    parser.add_argument(
        "--only", nargs="+", choices=["steps", "lps", "games", "ridge", "reading", "models"]
    )
    parser.add_argument("--plot", type=Path, default=BUILD / "speed.png")
    arguments = parser.parse_args()
    parts: dict[str, Callable[[Path], Iterator[Row]]] = {
        "steps": steps.measure,
        "lps": lambda scratch: programs.linear_programs(scratch, arguments.quick),
        "games": lambda scratch: programs.games(scratch, arguments.quick),
        "ridge": lambda scratch: learning.ridge(scratch, arguments.quick),
        "reading": learning.reading,
        "models": lambda _: learning.linear_models(),
    }
    print("| work | against | ratio | target | |\n| --- | --- | --- | --- | --- |")
    rows = []
    for name in arguments.only or parts:
        with tempfile.TemporaryDirectory() as scratch:
            for row in parts[name](Path(scratch)):
                rows.append(row)
                print(row.markdown(), flush=True)
    draw(rows, arguments.plot)


if __name__ == "__main__":
    main()

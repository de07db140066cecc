"""The traffic of a step and the memory of a rank, on generated problems."""

import argparse
import json
from collections.abc import Callable
from functools import cache
from typing import Any

from mesh_flow import write_mesh_flow
from program import BUILD, launch
from step_model import by_rows, on_grid, work_seconds

MANY_RANKS = 16
PATTERNS = {
    "dense 4000×4000": "--size 4000 --pattern dense",
    "scattered, 100 a row": "--size 1e5 --pattern random --row-nnz 100",
    "scattered, 7 a row": "--size 1e6 --pattern random",
    "banded": "--size 1e6",
}


def summary(words: str, ranks: int) -> dict[str, Any]:
    return dict(json.loads(launch(["solve", "--json", *words.split()], ranks)))


@cache
def idle_bytes(ranks: int) -> float:
    return float(summary("game --generate --size 2", ranks)["peak_memory_bytes"])


def row(*cells: Any) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def traffic() -> None:
    heading("B", "ranks", "rows", "grid", "`auto`")
    for name, pattern in PATTERNS.items():
        for ranks in (4, 16, 61, 64):
            words = f"bilinear --generate {pattern} --method dgda --tol 0 --max-iter 4 --layout"
            runs = [summary(f"{words} {layout}", ranks) for layout in ("rows", "grid", "auto")]
            steps = [run["step"] for run in runs[:2]]
            counts = [
                f"{s['bytes'] / 1e3:.1f} kB in {s['messages'] + s['collectives']:.0f}"
                for s in steps
            ]
            row(name, ranks, *counts, runs[2]["layout"])


def mesh_flow() -> str:
    text, converted = BUILD / "mesh_flow.mps", BUILD / "mesh_flow.saddle"
    if not converted.exists():
        write_mesh_flow(text, (600, 600))
        launch(["convert", text, converted], 1)
        text.unlink()
    return f"lp {converted} --tol 1e-8"


def finish() -> None:
    heading("problem", "Newton steps", "1 rank", f"each of {MANY_RANKS}", "share")
    problems = {"game, 3000×3000": "game --generate --size 3000", "mesh flow": mesh_flow()}
    for name, words in problems.items():
        runs = {ranks: summary(words, ranks) for ranks in (1, MANY_RANKS)}
        steps = [run["gradient_evaluations"] - run["iterations"] for run in runs.values()]
        if min(steps) == 0 or any(run["status"] != "converged" for run in runs.values()):
            raise RuntimeError(f"no finish solved {name}")
        one, many = (run["peak_memory_bytes"] - idle_bytes(ranks) for ranks, run in runs.items())
        row(name, steps, f"{one / 1e6:.0f} MB", f"{many / 1e6:.0f} MB", f"{many / one:.2f}")


def transport(size: int, options: str, ranks: int) -> None:
    run = summary(f"lp --generate --size {size} {options}", ranks)
    each = run["peak_memory_bytes"]
    nonzeros = 2 * size**2
    row(
        f"{nonzeros:.1e}",
        f"`{options}`",
        ranks,
        f"{run['status']} after {run['iterations']}",
        f"{sum(run['seconds'].values()):.0f} s",
        f"{each / 1e6:.0f} MB",
        f"{ranks * (each - idle_bytes(ranks)) / nonzeros:.0f}",
    )


TRANSPORT = ("nonzeros", "options", "ranks", "status", "time", "each rank", "bytes a nonzero")


def steps() -> None:
    heading(*TRANSPORT)
    for ranks in (1, 2):
        for options in ("--tol 0", "--no-finish"):
            transport(2000, f"--method pdhg --max-iter 1200 {options}", ranks)


def largest() -> None:
    heading(*TRANSPORT)
    transport(7072, "--tol 1e-4", 2)


def model() -> None:
    nonzeros = 1e10
    heading("B", "ranks", "work", "traffic by rows", "on the grid", "efficiency")
    for name, length in {"dense": 1e5, "100 a row": 100, "7 a row": 7}.items():
        for ranks in (100, 1000, 10_000):
            shape = (nonzeros / length, length, ranks)
            times = [work_seconds(*shape), by_rows(*shape).seconds, on_grid(*shape).seconds]
            efficiency = times[0] / (times[0] + min(times[1:]))
            row(name, ranks, *(f"{1e3 * time:.1f} ms" for time in times), f"{efficiency:.0%}")


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        f.__name__: f for f in (traffic, finish, steps, largest, model)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()

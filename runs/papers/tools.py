"""What the experiments share: running the programs, and laying out pictures."""

from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np
import saddle_plot
from matplotlib.figure import Figure
from program import NORMWISE, launch


def printed_table(program: str, words: list[Any]) -> Any:
    """The CSV text that one of the example programs prints."""
    return np.genfromtxt(StringIO(launch(words, 1, f"runs/{program}")), delimiter=",", names=True)


def panels(count: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.3 * count, 3.7), layout="constrained")
    return figure, figure.subplots(1, count)


def with_singular_values(values: Any, rows: int, columns: int, seed: int) -> Any:
    random = np.random.default_rng(seed)
    left, right = (np.linalg.qr(random.normal(size=(n, len(values))))[0] for n in (rows, columns))
    return left @ np.diag(values) @ right.T


@dataclass
class Lab:
    """A folder for one run of the experiments."""

    folder: Path

    def array(self, name: str, values: Any) -> Path:
        path = self.folder / f"{name}.npy"
        np.save(path, values)
        return path

    def compare(
        self, name: str, words: list[Any], *contests: list[Any]
    ) -> list[saddle_plot.Series]:
        """Runs saddle compare once for each group of methods that share their options."""
        for contest in contests:
            options = ["--methods", *contest, *NORMWISE, "--out", self.folder / name]
            launch(["compare", *words, *options], 1)
        return saddle_plot.find_series(self.folder / name)

    def history(self, name: str, words: list[Any]) -> saddle_plot.Table:
        launch(["solve", *words, *NORMWISE, "--quiet", "--out", self.folder / name], 1)
        return saddle_plot.read_table(self.folder / name / "history.csv")

    def save(self, name: str, figure: Figure) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=80)


def costs(all_series: list[saddle_plot.Series], column: str) -> str:
    """Each method's mean count when it stopped, for the report."""

    def cost(series: saddle_plot.Series) -> str:
        if series.summary["status"] != "converged":
            return str(series.summary["status"])
        return f"{np.mean([trial[column][-1] for trial in series.trials]):.0f}"

    return ", ".join(f"{series.label} {cost(series)}" for series in all_series)

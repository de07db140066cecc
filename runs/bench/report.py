"""One row of the speed table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass
class Row:
    work: str
    against: str
    ratio: float
    target: float | None  # None where the figure is only reported
    detail: str = ""
    is_lower_bound: bool = False

    def markdown(self) -> str:
        is_missed = self.target is not None and self.ratio < self.target
        target = "" if self.target is None else f"{self.target:g}{', missed' if is_missed else ''}"
        ratio = f"{'over ' * self.is_lower_bound}{self.ratio:.2f}"
        return f"| {self.work} | {self.against} | {ratio} | {target} | {self.detail} |"


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    logs = [math.log(value + shift) for value in values]
    return math.exp(sum(logs) / len(logs)) - shift

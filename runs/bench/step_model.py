"""The model of a step on many ranks, for a square matrix with entries in random places."""

import math
from dataclasses import dataclass

MESSAGE_SECONDS = 2e-6
BYTE_SECONDS = 1e-9
SPARSE_ENTRY_SECONDS = 1.5e-9
DENSE_ENTRY_SECONDS = 0.5e-9


@dataclass
class Traffic:
    """What one rank sends in a step."""

    bytes: float
    messages: float

    @property
    def seconds(self) -> float:
        return self.messages * MESSAGE_SECONDS + self.bytes * BYTE_SECONDS


def exchange(lines: float, row_length: float, parts: float) -> Traffic:
    """So many ranks share these lines. Each fetches those that it touches, and returns their sums."""
    touched = lines * -math.expm1(-row_length / parts)
    return Traffic(16 * touched * (1 - 1 / parts), 2 * (parts - 1))


def by_rows(size: float, row_length: float, ranks: int) -> Traffic:
    return exchange(size, row_length, ranks)


def on_grid(size: float, row_length: float, ranks: int) -> Traffic:
    side = math.sqrt(ranks)
    one_way = exchange(size / side, row_length, side)
    return Traffic(2 * one_way.bytes, 2 * one_way.messages)


def work_seconds(size: float, row_length: float, ranks: int) -> float:
    entry = DENSE_ENTRY_SECONDS if row_length == size else SPARSE_ENTRY_SECONDS
    return entry * size * row_length / ranks

"""A generated LP whose normal equations fill in as those of a PDE do."""

from pathlib import Path

import numpy as np


def write_mesh_flow(path: Path, shape: tuple[int, ...], seed: int = 1) -> None:
    """A flow of least cost on a grid, with an arc each way between neighbours, and gains on them."""
    random = np.random.default_rng(seed)
    nodes = np.arange(np.prod(shape)).reshape(shape)
    lows = np.concatenate([np.delete(nodes, -1, axis).ravel() for axis in range(len(shape))])
    highs = np.concatenate([np.delete(nodes, 0, axis).ravel() for axis in range(len(shape))])
    tails, heads = np.concatenate([lows, highs]), np.concatenate([highs, lows])
    costs = random.integers(1, 100, len(tails))
    gains = random.uniform(0.9, 1, len(tails)).round(3)
    flows = random.uniform(0, 1, len(tails))
    supplies = np.bincount(tails, flows) - np.bincount(heads, gains * flows)
    with path.open("w") as file:
        file.write("NAME flow\nROWS\n N cost\n")
        file.writelines(f" E n{node}\n" for node in range(nodes.size))
        file.write("COLUMNS\n")
        arcs = zip(tails.tolist(), heads.tolist(), costs.tolist(), gains.tolist(), strict=True)
        file.writelines(
            f" a{arc} cost {cost} n{tail} 1\n a{arc} n{head} {-gain}\n"
            for arc, (tail, head, cost, gain) in enumerate(arcs)
        )
        file.write("RHS\n")
        file.writelines(f" rhs n{node} {supply}\n" for node, supply in enumerate(supplies.tolist()))
        file.write("BOUNDS\n")
        file.writelines(f" UP bound a{arc} 2\n" for arc in range(len(tails)))
        file.write("ENDATA\n")

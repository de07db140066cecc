"""Solves generated PDE systems to 1e-8 with `auto`, with an expert's options, and with MUMPS."""

import argparse
import json
import math
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pde_systems import FAMILIES, write_petsc
from program import BUILD
from report import geometric_mean

TOLERANCE = 1e-8
SIZES = (66_000, 265_000, 1_060_000)
PEERS_SECONDS = 200
MANY_RANKS = 16

EXPERT = """-ksp_type fgmres -ksp_gmres_restart 60 -pc_type fieldsplit -pc_fieldsplit_type schur
-pc_fieldsplit_schur_fact_type upper -pc_fieldsplit_schur_precondition selfp
-fieldsplit_x_ksp_type preonly -fieldsplit_y_ksp_type preonly -fieldsplit_{other}_pc_type jacobi
-fieldsplit_{field}_pc_type hypre -fieldsplit_{field}_pc_hypre_boomeramg_coarsen_type HMIS
-fieldsplit_{field}_pc_hypre_boomeramg_interp_type ext+i
-fieldsplit_{field}_pc_hypre_boomeramg_P_max 4
-fieldsplit_{field}_pc_hypre_boomeramg_strong_threshold 0.5 -ksp_max_it 1000"""

# GMRES refines the factors' answer. Null pivots come from a constant pressure mode.
MUMPS = """-ksp_type fgmres -ksp_max_it 20 -pc_type {factors} -pc_factor_mat_solver_type mumps
-mat_mumps_icntl_14 200 -mat_mumps_icntl_24 1"""


@dataclass
class Run:
    seconds: float  # of the whole process, reading included
    iterations: int
    megabytes: float  # of the largest rank

    def __str__(self) -> str:
        return f"{self.iterations}, {self.seconds:.1f} s, {self.megabytes:.0f} MB"


def launch(words: list[Any], ranks: int, limit: int) -> tuple[Run, dict[str, Any]] | None:
    command = ["mpirun", "--timeout", limit, "-n", ranks, *words]
    start = time.monotonic()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    seconds = time.monotonic() - start
    if done.returncode != 0:
        return None
    facts = json.loads(done.stdout)
    return Run(seconds, facts["iterations"], facts["peak_memory_bytes"] / 1e6), facts


def saddle(folder: Path, ranks: int = 2, criterion: str = "strict") -> Run:
    files = [folder / "K.petsc", "--rhs", folder / "r.petsc"]
    stop = ["--tol", TOLERANCE, "--criterion", criterion]
    answer = launch([BUILD / "saddle", "solve", "kkt", *files, *stop, "--json"], ranks, 1000)
    if answer is None:
        raise RuntimeError(f"Saddle did not solve {folder} on {ranks} ranks")
    return answer[0]


def plain_petsc(folder: Path, options: str) -> Run | None:
    program = [BUILD / "runs" / "bench_plain_ksp", folder / "K.petsc", folder / "r.petsc"]
    answer = launch([*program, "-ksp_rtol", TOLERANCE, *options.split()], 2, PEERS_SECONDS)
    # Rounding may leave the true residual somewhat above the one that GMRES tracks.
    return answer[0] if answer and float(answer[1]["residual"]) <= 100 * TOLERANCE else None


def assembled(name: str, size: int, is_structured: bool) -> Path:
    folder = BUILD / "pde" / f"{name}-{size}{'' if is_structured else '-unstructured'}"
    if not (folder / "r.petsc").exists():
        write_petsc(folder, *FAMILIES[name].member(size, is_structured).imposed())
    return folder


@dataclass
class Contest:
    name: str
    folder: Path
    strict: Run
    normwise: Run
    peers: dict[str, Run | None]

    def markdown(self) -> str:
        unknowns = (self.folder / "r.petsc").stat().st_size // 8 - 1
        runs = [self.strict, self.normwise, *(run or "fails" for run in self.peers.values())]
        return f"| {self.name} | {unknowns:,} | {' | '.join(map(str, runs))} |"


def contests_of(name: str) -> list[Contest]:
    """A peer that fails on one structured mesh is not tried on the larger ones."""
    field = FAMILIES[name].elliptic_field
    peers = {
        "expert": EXPERT.format(field=field, other="y" if field == "x" else "x"),
        "mumps": MUMPS.format(factors="lu" if name.startswith("oseen") else "cholesky"),
    }
    meshes = [(size, True) for size in SIZES] + [(SIZES[1], False)] * (
        FAMILIES[name].dimension == 2
    )
    contests: list[Contest] = []
    for size, is_structured in meshes:
        folder = assembled(name, size, is_structured)
        runs = {
            peer: None
            if is_structured and contests and contests[-1].peers[peer] is None
            else plain_petsc(folder, options)
            for peer, options in peers.items()
        }
        label = name if is_structured else f"{name}, unstructured"
        normwise = saddle(folder, criterion="normwise")
        contests.append(Contest(label, folder, saddle(folder), normwise, runs))
        print(contests[-1].markdown(), flush=True)
    return contests


def print_iterations(name: str, contests: list[Contest]) -> None:
    counts = [contest.strict.iterations for contest in contests]
    one, many = (saddle(contests[1].folder, ranks).iterations for ranks in (1, MANY_RANKS))
    most = FAMILIES[name].most_iterations or math.inf
    is_met = max(*counts, one, many) <= most and max(counts[2] / counts[0], many / one) <= 1.3
    print(
        f"| {name} | {', '.join(map(str, counts))} | {counts[2] / counts[0]:.2f} | {one}, {many} "
        f"| {many / one:.2f} | {'' if is_met else 'missed'} |",
        flush=True,
    )


def print_ratios(contests: list[Contest], peer: str, criterion: str) -> None:
    pairs = [(run, getattr(c, criterion)) for c in contests if (run := c.peers[peer])]
    if not pairs:
        return
    speeds = [theirs.seconds / ours.seconds for theirs, ours in pairs]
    memory = [ours.megabytes / theirs.megabytes for theirs, ours in pairs]
    print(
        f"| {peer} | {criterion} | {len(pairs)} of {len(contests)} | {geometric_mean(speeds):.2f} "
        f"| {min(speeds):.2f} | {geometric_mean(memory):.2f} | {max(memory):.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    names = parser.parse_args().only

    print("| system | unknowns | auto | auto, normwise | expert | MUMPS |\n" + "| --- " * 6 + "|")
    families = {name: contests_of(name) for name in names}
    print(f"\n| family | iterations | growth | on 1 and {MANY_RANKS} ranks | growth | target |")
    print("| --- " * 6 + "|")
    for name, contests in families.items():
        print_iterations(name, contests)
    print(
        "\n| peer | criterion | it solves | speed-up | least | memory | most |\n"
        + "| --- " * 7
        + "|"
    )
    for peer in ("expert", "mumps"):
        for criterion in ("strict", "normwise"):
            print_ratios([c for contests in families.values() for c in contests], peer, criterion)


if __name__ == "__main__":
    main()

"""Saddle systems of PDEs on the unit square and cube, assembled by scikit-fem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
import scipy.spatial
import skfem
from numpy.typing import NDArray
from skfem.helpers import dot

Floats = NDArray[np.float64]
Field = Callable[[Floats], Any]


@dataclass
class System:
    """Kz = r before its boundary values are imposed. The first `split` unknowns are one block."""

    matrix: sp.csr_matrix
    rhs: Floats
    split: int
    fixed: NDArray[np.int64]
    values: Floats | float = 0.0
    schur: sp.csr_matrix | None = None  # the pressure mass matrix, over the viscosity
    rigid_motions: Floats | None = None

    def imposed(self, how: str = "removed") -> tuple[sp.csr_matrix, Floats]:
        """K and r, in one of the forms that assemblers give to boundary values."""
        is_fixed = np.zeros(self.rhs.size)
        is_fixed[self.fixed] = 1
        known = np.zeros(self.rhs.size)
        known[self.fixed] = self.values
        keep, pin = sp.diags(1 - is_fixed), sp.diags(is_fixed)
        lifted = self.rhs - self.matrix @ known
        if how == "penalty":
            return (self.matrix + 1e30 * pin).tocsr(), self.rhs + 1e30 * known
        if how == "identity rows":
            return (keep @ self.matrix + pin).tocsr(), keep @ self.rhs + known
        if how == "identity rows and columns":
            return (keep @ self.matrix @ keep + pin).tocsr(), keep @ lifted + known
        free = np.flatnonzero(is_fixed == 0)
        return self.matrix[free][:, free], lifted[free]


def make_mesh(dimension: int, vertices: float, is_structured: bool = True) -> Any:
    side = np.linspace(0, 1, max(3, round(vertices ** (1 / dimension))))
    mesh = (skfem.MeshTri if dimension == 2 else skfem.MeshTet).init_tensor(*[side] * dimension)
    if is_structured:
        return mesh
    # Delaunay's triangles on shaken points, which crowd towards one corner.
    shake = np.random.default_rng(0).uniform(-0.35, 0.35, mesh.p.shape) * side[1]
    points = np.expm1(2 * (mesh.p + shake * (mesh.p > 0) * (mesh.p < 1))) / np.expm1(2)
    cells = scipy.spatial.Delaunay(points.T).simplices
    return skfem.MeshTri(points, np.ascontiguousarray(cells.T))


def lagrange(mesh: Any, degree: int, order: int = 2) -> Any:
    name = f"Element{'Tri' if mesh.dim() == 2 else 'Tet'}P{degree}"
    return skfem.Basis(mesh, getattr(skfem, name)(), intorder=order)


def form(integrand: Callable[..., Any], *bases: Any) -> sp.csr_matrix:
    return skfem.BilinearForm(integrand).assemble(*bases).tocsr()


def load(basis: Any, source: Field) -> Floats:
    return np.asarray(skfem.LinearForm(lambda v, w: source(w.x) * v).assemble(basis))


def one(x: Floats) -> Any:
    return 1 + 0 * x[0]


def ramp(x: Floats) -> Any:
    return 1e4 ** x[0]


def blobs(x: Floats) -> Any:
    return 1e4 ** (0.5 * np.prod(np.sin(3 * np.pi * x + 1), axis=0))


def checkerboard(mesh: Any, contrast: float) -> Floats:
    centres = mesh.p[:, mesh.t].mean(axis=1)
    return np.asarray(contrast ** (np.floor(4 * centres).sum(axis=0) % 2))[:, None]


def vortex(x: Floats) -> Any:
    x0, x1 = 2 * x[0] - 1, 2 * x[1] - 1
    return np.array([2 * x1 * (1 - x0**2), -2 * x0 * (1 - x1**2)])


def interleaved(blocks: dict[tuple[int, int], Any], shape: tuple[int, int]) -> sp.csr_matrix:
    """One matrix from those of the components, with each node's unknowns side by side."""
    units = {at: sp.coo_matrix(([1.0], ([at[0]], [at[1]])), shape) for at in blocks}
    return sp.csr_matrix(sum(sp.kron(blocks[at], units[at], "csr") for at in blocks))


def momentum(basis: Any, viscosity: Field, has_strain: bool, wind: Field | None) -> sp.csr_matrix:
    axes = range(basis.mesh.dim())
    mu = viscosity(np.asarray(basis.global_coordinates()))
    scalar = form(lambda u, v, w: mu * dot(u.grad, v.grad), basis)
    if wind is not None:
        scalar += form(lambda u, v, w: dot(wind(w.x), u.grad) * v, basis)
    blocks = {(a, a): scalar for a in axes}
    for a, b in np.ndindex(len(axes), len(axes)) if has_strain else ():
        cross = form(lambda u, v, w, a=a, b=b: mu * u.grad[a] * v.grad[b], basis)
        blocks[a, b] = cross + scalar if a == b else cross
    return interleaved(blocks, (len(axes), len(axes)))


def flow(
    mesh: Any,
    *,
    degree: int = 2,
    viscosity: Field = one,
    has_strain: bool = False,
    wind: Field | None = None,
    compressibility: float = 0,
    is_cavity: bool = False,
) -> System:
    """Velocities of the degree, and P1 pressures. The top is a moving lid, or else free."""
    d = mesh.dim()
    u, p = (lagrange(mesh, k, 2 if wind is None else 4) for k in (degree, 1))
    gradient = interleaved(
        {(a, 0): form(lambda q, v, w, a=a: -q * v.grad[a], p, u) for a in range(d)}, (d, 1)
    )
    mass = form(lambda q, r, w: q * r / viscosity(w.x), p)
    soft = compressibility * mass
    if degree == 1:  # Brezzi and Pitkäranta's stabilisation
        soft += form(lambda q, r, w: 0.1 * w.h**2 * dot(q.grad, r.grad), p)
    blocks = [[momentum(u, viscosity, has_strain, wind), gradient], [gradient.T, -soft]]
    matrix = sp.bmat(blocks, "csr")
    matrix.eliminate_zeros()

    force = np.zeros((u.N, d))
    values = np.zeros((u.N, d))
    if is_cavity:
        walls = u.get_dofs().all()
        along = u.doflocs[:-1]
        values[:, 0] = np.isclose(u.doflocs[-1], 1) * np.prod(4 * along * (1 - along), axis=0)
    else:
        walls = u.get_dofs(mesh.facets_satisfying(lambda x: x[-1] < 1 - 1e-9, True)).all()
        force[:, -1] = load(u, lambda x: np.sin(4 * x[0]) + x[-1])
    fixed = (d * walls[:, None] + np.arange(d)).ravel()
    rhs = np.r_[force.ravel(), np.zeros(p.N)]
    return System(matrix, rhs, d * u.N, fixed, values.ravel()[fixed], mass, rigid_motions(u))


def rigid_motions(basis: Any) -> Floats:
    x, axes = basis.doflocs.T, np.eye(basis.mesh.dim())
    motions = [np.broadcast_to(axis, x.shape) for axis in axes]
    for a, b in zip(*np.triu_indices(len(axes), 1), strict=True):
        motions.append(np.outer(x[:, a], axes[b]) - np.outer(x[:, b], axes[a]))
    return np.column_stack([motion.ravel() for motion in motions])


def darcy(mesh: Any, contrast: float = 1) -> System:
    """RT0 fluxes and P0 pressures. Nothing flows through the left and right sides."""
    shape = "Tri" if mesh.dim() == 2 else "Tet"
    flux = skfem.Basis(mesh, getattr(skfem, f"Element{shape}RT0")(), intorder=2)
    p = lagrange(mesh, 0)
    resistance = checkerboard(mesh, contrast)
    mass = form(lambda u, v, w: resistance * dot(u, v), flux)
    gradient = form(lambda q, v, w: -q * v.div, p, flux)
    matrix = sp.bmat([[mass, gradient], [gradient.T, None]], "csr")
    rhs = np.r_[np.zeros(flux.N), load(p, lambda x: np.sin(4 * x[0]) + x[-1])]
    sides = mesh.facets_satisfying(lambda x: np.abs(x[0] - 0.5) > 0.5 - 1e-9, True)
    return System(matrix, rhs, flux.N, flux.get_dofs(sides).all())


def control(mesh: Any, weight: float, degree: int = 1) -> System:
    """min |state - target|²/2 + weight |control|²/2, where -Δ state = control."""
    basis = lagrange(mesh, degree, 2 * degree)
    mass = form(lambda u, v, w: u * v, basis)
    stiffness = form(lambda u, v, w: dot(u.grad, v.grad), basis)
    blocks = [[mass, None, stiffness], [None, weight * mass, -mass], [stiffness, -mass, None]]
    target = load(basis, lambda x: np.exp(-20 * ((x - 0.4) ** 2).sum(axis=0)))
    walls = basis.get_dofs().all()
    rhs = np.r_[target, np.zeros(2 * basis.N)]
    return System(sp.bmat(blocks, "csr"), rhs, 2 * basis.N, np.r_[walls, walls + 2 * basis.N])


def interior_point(mesh: Any, barrier: float = 1e-6) -> System:
    """A late Newton system of `control`, whose control lies on a bound in part of the domain."""
    system = control(mesh, 1e-4)
    nodes = system.split // 2
    is_active = ((mesh.p - 0.4) ** 2).sum(axis=0) < 0.08
    spread = 10 ** np.random.default_rng(0).uniform(-1, 1, nodes)
    lumped = load(lagrange(mesh, 1), one)
    curvature = np.zeros(system.rhs.size)
    curvature[nodes : 2 * nodes] = lumped * spread * np.where(is_active, 1 / barrier, barrier)
    return replace(system, matrix=(system.matrix + sp.diags(curvature)).tocsr())


@dataclass
class Family:
    assemble: Callable[[Any], System]
    dimension: int
    unknowns_a_vertex: float
    most_iterations: int | None = 60
    elliptic_field: str = "x"  # where the expert's options put multigrid

    def member(self, unknowns: float, is_structured: bool = True) -> System:
        vertices = unknowns / self.unknowns_a_vertex
        return self.assemble(make_mesh(self.dimension, vertices, is_structured))


FAMILIES = {
    "stokes-2d": Family(partial(flow, is_cavity=True), 2, 8.9),
    "stokes-3d": Family(flow, 3, 21.5),
    "viscosity-ramp-2d": Family(partial(flow, viscosity=ramp, has_strain=True), 2, 8.9),
    "viscosity-blobs-2d": Family(partial(flow, viscosity=blobs, has_strain=True), 2, 8.9),
    "stabilised-3d": Family(partial(flow, degree=1), 3, 3.7),
    "elasticity-2d": Family(partial(flow, has_strain=True, compressibility=2e-4), 2, 8.9, 100),
    "elasticity-3d": Family(partial(flow, has_strain=True, compressibility=2e-4), 3, 21.5, 100),
    "oseen-2d": Family(
        partial(flow, viscosity=lambda x: 0.02 * one(x), wind=vortex, is_cavity=True), 2, 8.9, None
    ),
    "poisson-3d": Family(darcy, 3, 16.3, elliptic_field="y"),
    "darcy-2d": Family(partial(darcy, contrast=1e4), 2, 4.95, elliptic_field="y"),
    "control-2d-1e-2": Family(partial(control, weight=1e-2), 2, 2.95, 100, "y"),
    "control-3d-1e-4": Family(partial(control, weight=1e-4), 3, 2.8, 100, "y"),
    "control-2d-1e-8": Family(partial(control, weight=1e-8), 2, 2.95, 100, "y"),
    "interior-point-2d": Family(interior_point, 2, 2.95, 100, "y"),
}


def write_petsc(folder: Path, matrix: sp.csr_matrix, rhs: Floats) -> None:
    """K.petsc and r.petsc, with 32-bit indices."""
    matrix_id, vector_id = 1211216, 1211214
    folder.mkdir(parents=True, exist_ok=True)
    matrix.sort_indices()
    with (folder / "K.petsc").open("wb") as file:
        for part in (
            [matrix_id, *matrix.shape, matrix.nnz],
            np.diff(matrix.indptr),
            matrix.indices,
        ):
            np.asarray(part, ">i4").tofile(file)
        matrix.data.astype(">f8").tofile(file)
    with (folder / "r.petsc").open("wb") as file:
        np.array([vector_id, rhs.size], ">i4").tofile(file)
        rhs.astype(">f8").tofile(file)

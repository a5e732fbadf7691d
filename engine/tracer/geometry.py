"""Packs a scene's objects into the few large tables that whole batches can look things up in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .intersect import RayKind, SharedMeshes, Soup
from .intersect.triangles import planes_of
from .scene import Mesh, Object
from .vectors import Array, pick
from .work import RenderError, Steps, spans

# Copies in world space are traced several times faster than instances, at about 300 bytes a
# triangle. Meshes are copied, cheapest first, until the copies add this many triangles.
MOST_COPIED = 1_500_000
MOST_TRIANGLES = 50_000_000
_BATCH = 1 << 15


@dataclass(frozen=True)
class Geometry:
    """Tables by triangle (T), by triangle of a distinct mesh (S), and by object (O)."""

    soup: Soup
    area: Array  # (T,)
    normals: Array  # (9, T) float32, three corners; zero on a flat triangle
    is_smooth: Array  # (T,)
    material: Array  # (T,)
    owner: Array  # (T,) its object, unless it is shared
    source: Array  # (T,) its row in `attributes`
    attributes: dict[str, Array]  # (S, 3 * C)
    instance_owner: Array  # (I,) the object that each of the soup's instances is
    to_world: Array  # (3, 4, O)
    to_object: Array  # (3, 4, O), zero where there is no inverse
    is_holdout: Array  # (O,)
    is_catcher: Array  # (O,)
    pass_index: Array  # (O,)
    color: Array  # (4, O)
    random: Array  # (O,)


@dataclass(frozen=True)
class _Batch:
    """The objects that have the same mesh and materials."""

    mesh: Mesh
    materials: tuple[int, ...]
    objects: Array
    first_source: int
    is_shared: bool = False

    @property
    def copies(self) -> int:
        return 1 if self.is_shared else len(self.objects)


def pack(
    objects: Sequence[Object], is_opaque: Sequence[bool], most_copied: int = MOST_COPIED
) -> Steps[Geometry]:
    """`is_opaque` is by material; nothing else about materials is built in."""
    matrices = np.array([each.to_world for each in objects], float).reshape(-1, 4, 4)
    inverses, determinants = _invert(matrices)
    batches, meshes = _batches(objects, np.count_nonzero(inverses, axis=(1, 2)) > 0, most_copied)
    is_catcher = np.array([each.is_catcher for each in objects], bool)
    visibility = np.array([each.visibility for each in objects], np.uint8)
    visibility[is_catcher] |= np.uint8(RayKind.CATCHER)
    tables = _Tables(batches, np.array(is_opaque, bool))
    for batch in batches:
        if batch.is_shared:
            yield from tables.add(
                batch,
                np.eye(4)[None],
                np.ones(1),
                np.array([RayKind.ALL | RayKind.CATCHER], np.uint8),
            )
        else:
            placing = matrices, determinants, visibility
            yield from tables.add(batch, *(each[batch.objects] for each in placing))

    to_world, to_object = (
        np.ascontiguousarray(each[:, :3].transpose(1, 2, 0)) for each in (matrices, inverses)
    )
    shared = [batch for batch in batches if batch.is_shared]
    instances = np.concatenate([np.zeros(0, int), *(batch.objects for batch in shared)])
    sizes = np.array([0, *(len(batch.mesh.triangles) for batch in shared)])
    shared_meshes = SharedMeshes(
        starts=len(tables.area) - sizes.sum() + sizes.cumsum(),
        mesh=np.repeat(np.arange(len(shared)), np.array([len(b.objects) for b in shared], int)),
        to_world=pick(to_world, instances),
        to_object=pick(to_object, instances),
        visibility=visibility[instances] | _as_partial(visibility[instances]),
    )
    return Geometry(
        Soup(tables.vertices, tables.corners, tables.planes, tables.visibility, shared_meshes),
        tables.area,
        tables.normals,
        tables.is_smooth,
        tables.material,
        tables.owner,
        tables.source,
        _pack_attributes(meshes),
        instances,
        to_world,
        to_object,
        np.array([each.is_holdout for each in objects], bool),
        is_catcher,
        np.array([each.pass_index for each in objects], float),
        np.array([each.color for each in objects], float).reshape(-1, 4).T.copy(),
        np.array([each.random for each in objects], float),
    )


def _invert(matrices: Array) -> tuple[Array, Array]:
    determinants = np.linalg.det(matrices)
    volumes = np.linalg.norm(matrices[:, :3, :3], axis=1).prod(axis=1)
    regular = np.abs(determinants) > 1e-9 * volumes
    inverses = np.zeros_like(matrices)
    inverses[regular] = np.linalg.inv(matrices[regular])
    return inverses, determinants


def _batches(
    objects: Sequence[Object], is_regular: Array, most_copied: int
) -> tuple[list[_Batch], dict[Mesh, int]]:
    """The batches, shared ones last, and where each distinct mesh's attributes begin."""
    groups: dict[tuple[Mesh, tuple[int, ...], bool], list[int]] = defaultdict(list)
    for number, each in enumerate(objects):
        if len(each.mesh.triangles):
            groups[each.mesh, each.materials, bool(is_regular[number])].append(number)
    meshes: dict[Mesh, int] = {}
    batches = []
    sources = copied = 0
    for (mesh, materials, regular), members in sorted(
        groups.items(), key=lambda group: len(group[0][0].triangles) * (len(group[1]) - 1)
    ):
        if mesh not in meshes:
            meshes[mesh] = sources
            sources += len(mesh.triangles)
        copied += len(mesh.triangles) * (len(members) - 1)
        # A ray cannot be taken into the space of an object that is squashed flat.
        is_shared = regular and copied > most_copied
        if is_shared and not planes_of(*mesh.vertices[mesh.triangles].transpose(1, 2, 0))[1].any():
            continue
        batches.append(_Batch(mesh, materials, np.array(members), meshes[mesh], is_shared))
    return sorted(batches, key=lambda batch: batch.is_shared), meshes


def _as_partial(visibility: Array) -> Array:
    return np.where(visibility & RayKind.SHADOW, RayKind.PARTIAL_SHADOW, 0).astype(np.uint8)


class _Tables:
    """The tables by vertex and by triangle, filled batch after batch."""

    def __init__(self, batches: list[_Batch], is_opaque: Array) -> None:
        count = sum(len(batch.mesh.triangles) * batch.copies for batch in batches)
        if count > MOST_TRIANGLES:
            raise RenderError(
                f"The scene has {count:,} distinct triangles; the limit is {MOST_TRIANGLES:,}"
            )
        self.vertices = np.empty((3, sum(len(b.mesh.vertices) * b.copies for b in batches)))
        self.corners = np.empty((3, count), int)
        self.planes, self.area = np.empty((12, count)), np.empty(count)
        self.normals = np.zeros((9, count), np.float32)
        self.is_smooth, self.visibility = np.zeros(count, bool), np.empty(count, np.uint8)
        self.material, self.owner, self.source = np.empty((3, count), np.int32)
        self._is_opaque = is_opaque
        self._vertex = self._triangle = 0

    def add(
        self, batch: _Batch, matrices: Array, determinants: Array, visibility: Array
    ) -> Steps[None]:
        """Append one copy of the batch's mesh for each of the (K, 4, 4) matrices."""
        mesh, first_vertex = batch.mesh, self._vertex
        self._vertex += len(matrices) * len(mesh.vertices)
        for axis, row in enumerate(matrices.transpose(1, 2, 0)[:3, :, :, None]):
            x, y, z = mesh.vertices.T
            placed = row[0] * x + row[1] * y + row[2] * z + row[3]
            self.vertices[axis, first_vertex : self._vertex] = placed.ravel()

        # A mirrored object keeps its outside outside, as in Cycles.
        handedness = np.where(determinants < 0, -1.0, 1.0)
        to_normals = _cofactors(matrices[:, :3, :3]) * handedness[:, None, None]
        for span in spans(len(matrices) * len(mesh.triangles), _BATCH):
            copy, triangle = np.divmod(np.arange(span.start, span.stop), len(mesh.triangles))
            rows = slice(self._triangle, self._triangle + len(copy))
            self._triangle = rows.stop
            corners = mesh.triangles.take(triangle, axis=0).T
            self.corners[:, rows] = corners + (first_vertex + copy * len(mesh.vertices))
            planes, self.area[rows] = planes_of(
                *(pick(self.vertices, c) for c in self.corners[:, rows])
            )
            planes[:4] *= pick(handedness, copy)
            self.planes[:, rows] = planes
            if mesh.normals is not None:
                self._add_normals(rows, mesh.normals.take(triangle, axis=0), to_normals, copy)
            slot = 0 if mesh.slots is None else pick(mesh.slots, triangle)
            self.material[rows] = np.take(batch.materials, slot, mode="clip")
            self.owner[rows] = pick(batch.objects, copy)
            self.source[rows] = batch.first_source + triangle
            self._add_visibility(rows, pick(visibility, copy))
            yield

    def _add_normals(self, rows: slice, normals: Array, to_normals: Array, copy: Array) -> None:
        matrix = to_normals[copy[0]] if copy[0] == copy[-1] else to_normals[copy]
        by_corner = np.ascontiguousarray(normals.transpose(2, 1, 0))  # (xyz, corner, N)
        matrix = np.moveaxis(matrix.astype(np.float32), (-2, -1), (0, 1)).reshape(3, 3, 1, -1)
        turned = sum(matrix[:, axis] * by_corner[axis] for axis in range(3))
        turned /= np.sqrt(np.square(turned).sum(axis=0) + np.float32(1e-30))
        self.normals[:, rows] = np.swapaxes(turned, 0, 1).reshape(9, -1)
        self.is_smooth[rows] = True

    def _add_visibility(self, rows: slice, visibility: Array) -> None:
        partial = visibility & ~np.uint8(RayKind.SHADOW) | _as_partial(visibility)
        visibility = np.where(pick(self._is_opaque, self.material[rows]), visibility, partial)
        self.visibility[rows] = visibility * (self.area[rows] > 0)


def _cofactors(matrices: Array) -> Array:
    """What transforms normals: the inverse transpose up to scale, but there for any matrix."""
    x, y, z = matrices.transpose(2, 0, 1)
    cofactors = np.stack([np.cross(y, z), np.cross(z, x), np.cross(x, y)], axis=2)
    return cofactors / np.maximum(np.abs(cofactors).max(axis=(1, 2), keepdims=True), 1e-300)


def _pack_attributes(meshes: dict[Mesh, int]) -> dict[str, Array]:
    """One table a name, zero for the meshes that lack it."""
    count = sum(len(mesh.triangles) for mesh in meshes)
    tables: dict[str, Array] = {}
    for mesh, first in meshes.items():
        for name, values in mesh.attributes.items():
            if name not in tables:
                tables[name] = np.zeros((count, values[0].size), np.float32)
            tables[name][first : first + len(values)] = values.reshape(len(values), -1)
    return tables

"""Packs a scene's objects into the few large tables that whole batches can look things up in."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..intersect import Layer, RayKind, SharedMeshes, TriangleBuffer
from ..intersect.triangles import planes_of
from ..scene.description import Mesh, Object
from ..vectors import Array, inverse, pick
from ..work import Steps
from .tables import Batch, Tables, as_partial

# Copies in world space are traced several times faster than instances, at about 300 bytes a
# triangle. Meshes are copied, cheapest first, until the copies add this many triangles.
MOST_COPIED = 1_500_000
# A second layer costs every ray a second look-up, which building fewer triangles must repay.
_LEAST_STILL = 200_000
_ONE_FOR_ALL = np.eye(4)[None], np.array([RayKind.ALL | RayKind.CATCHER], np.uint8)


@dataclass(frozen=True)
class Geometry:
    """Tables by triangle, by triangle of a distinct mesh (S), and by object (O)."""

    buffer: TriangleBuffer
    tables: Tables
    attributes: dict[str, Array]  # (S, 3 * C)
    has_attribute: dict[str, Array]  # (S,)
    instance_owner: Array  # (I,) the object that each of the soup's instances is
    to_world: Array  # (3, 4, O)
    to_object: Array  # (3, 4, O), zero where there is no inverse
    is_holdout: Array  # (O,)
    is_catcher: Array  # (O,)
    pass_index: Array  # (O,)
    color: Array  # (4, O)
    random: Array  # (O,)


def pack(
    objects: Sequence[Object],
    is_opaque: Sequence[bool],
    earlier: Geometry | None = None,
    threads: int = 1,
    most_copied: int = MOST_COPIED,
) -> Steps[Geometry]:
    """`is_opaque` is by material; nothing else about materials is built in."""
    matrices = np.array([each.to_world for each in objects], float).reshape(-1, 4, 4)
    inverses = _invert(matrices)
    is_catcher = np.array([each.is_catcher for each in objects], bool)
    visibility = np.array([each.visibility for each in objects], np.uint8)
    visibility[is_catcher] |= np.uint8(RayKind.CATCHER)
    is_regular = np.count_nonzero(inverses, axis=(1, 2)) > 0
    batches, meshes = _batches(objects, matrices, visibility, is_regular, most_copied)
    tables = Tables(batches, np.array(is_opaque, bool))
    yield from tables.fill(earlier.tables if earlier else None, threads)

    # Equal keys mean the same triangles under the same numbers, seen by the same rays.
    content_keys = [
        (
            batch.shape,
            int(start),
            matrices[batch.objects].tobytes() * batch.is_shared,
            visibility[batch.objects].tobytes(),
            tuple(is_opaque[number] for number in batch.materials),
        )
        for batch, start in zip(batches, tables.starts, strict=False)
    ]
    shared = [batch for batch in batches if batch.is_shared]
    copied = len(batches) - len(shared)
    layers = _layers(content_keys[:copied], np.diff(tables.starts[: copied + 1]), earlier)

    to_world, to_object = (
        np.ascontiguousarray(each[:, :3].transpose(1, 2, 0)) for each in (matrices, inverses)
    )
    instances = np.concatenate([np.zeros(0, np.intp), *(batch.objects for batch in shared)])
    shared_meshes = SharedMeshes(
        starts=tables.starts[copied:],
        mesh=np.repeat(
            np.arange(len(shared), dtype=np.intp),
            np.array([len(b.objects) for b in shared], np.intp),
        ),
        to_world=pick(to_world, instances),
        to_object=pick(to_object, instances),
        visibility=visibility[instances] | as_partial(visibility[instances]),
        content_keys=frozenset(content_keys[copied:]),
    )
    return Geometry(
        TriangleBuffer(
            tables.vertices, tables.corners, tables.planes, tables.visibility, shared_meshes, layers
        ),
        tables,
        *_pack_attributes(meshes),
        instances,
        to_world,
        to_object,
        np.array([each.is_holdout for each in objects], bool),
        is_catcher,
        np.array([each.pass_index for each in objects], float),
        np.array([each.color for each in objects], float).reshape(-1, 4).T.copy(),
        np.array([each.random for each in objects], float),
    )


def _layers(
    content_keys: Sequence[Hashable], sizes: Array, earlier: Geometry | None
) -> tuple[Layer, ...]:
    """What has never changed stays apart from the rest, so that what is built on it can be kept."""
    before = earlier.buffer.layers[0].content_keys if earlier else frozenset()
    is_still = np.array([key in before for key in content_keys], bool)
    if is_still.all() or sizes[is_still].sum() < _LEAST_STILL:
        return (Layer(frozenset(content_keys)),)
    return tuple(
        Layer(frozenset(compress(content_keys, is_in)), np.repeat(is_in, sizes))
        for is_in in (is_still, ~is_still)
    )


def _invert(matrices: Array) -> Array:
    volumes = np.linalg.norm(matrices[:, :3, :3], axis=1).prod(axis=1)
    regular = np.abs(np.linalg.det(matrices)) > 1e-9 * volumes
    inverses = np.zeros_like(matrices)
    inverses[regular] = inverse(matrices[regular])
    return inverses


def _batches(
    objects: Sequence[Object],
    matrices: Array,
    visibility: Array,
    is_regular: Array,
    most_copied: int,
) -> tuple[list[Batch], dict[Mesh, int]]:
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
        copies = _ONE_FOR_ALL if is_shared else (matrices[members], visibility[members])
        batches.append(
            Batch(mesh, materials, np.array(members, np.intp), meshes[mesh], is_shared, *copies)
        )
    return sorted(batches, key=lambda batch: batch.is_shared), meshes


def _pack_attributes(meshes: dict[Mesh, int]) -> tuple[dict[str, Array], dict[str, Array]]:
    """One table a name, zero for the meshes that lack it, and which triangles have it."""
    count = sum(len(mesh.triangles) for mesh in meshes)
    tables: dict[str, Array] = {}
    has: dict[str, Array] = {}
    for mesh, first in meshes.items():
        for name, values in mesh.attributes.items():
            if name not in tables:
                tables[name] = np.zeros((count, values[0].size), np.float32)
                has[name] = np.zeros(count, bool)
            has[name][first : first + len(values)] = True
            tables[name][first : first + len(values)] = values.reshape(len(values), -1)
    return tables, has

"""Embree in place of the NumPy BVH.

Embree finds the triangle, in float32. The distance is then taken from the triangle's float64
plane, so both intersectors shade the very same points.
"""

from collections import deque
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np

from ...vectors import Array, dot, largest, pick, transform_points
from ...work import Steps, Stop, spans
from ..buffer import TriangleBuffer
from ..rays import MISS, Hits, RayKind, Rays, source_on
from .library import PACKET, PACKET_ROWS, ROWS, Device, EmbreeScene

# Float32 misplaces a point by up to this share of its coordinates. A ray that leaves a triangle
# at a cosine above 0.05, as all with a `source` do, is clear of it after twenty times that.
_ROUNDING = 2.5e-7
_MOST_RETRIES = 8
_BATCH = 1 << 15
_ROW = np.dtype((np.void, 4 * PACKET))  # One field of a packet, copied in one piece.


@dataclass(frozen=True)
class EmbreeTree:
    scene: EmbreeScene
    triangles: Array  # What Embree's numbers stand for, mesh after mesh.
    first: Array | None  # (I,) where each instance's mesh begins in that; None for the world.
    lean: Array  # (T,) the size of the coordinates along each triangle's normal, or (I,) at most


def build_embree_world(
    device: Device, buffer: TriangleBuffer, kind: RayKind
) -> Steps[EmbreeTree | None]:
    triangles = buffer.world_triangles(kind)
    if not len(triangles):
        return None
    yield
    scene = _mesh(device, buffer, triangles)
    yield
    lean = sum(
        np.abs(normal) * largest(np.abs(pick(coordinate, buffer.corners)))
        for normal, coordinate in zip(buffer.planes, buffer.vertices, strict=False)
    )
    return EmbreeTree(scene, triangles, None, np.asarray(lean))


def build_embree_instances(
    device: Device, buffer: TriangleBuffer, kind: RayKind
) -> Steps[EmbreeTree | None]:
    shared, first = buffer.shared, buffer.world_count
    triangles = first + np.flatnonzero(buffer.visibility[first:] & np.uint8(kind))
    starts = np.searchsorted(triangles, shared.starts)
    meshes = {}
    for mesh in np.flatnonzero(np.diff(starts)):
        meshes[mesh] = _mesh(device, buffer, triangles[starts[mesh] : starts[mesh + 1]])
        yield
    if not meshes:
        return None
    scene = EmbreeScene(device)
    for instance in np.flatnonzero(shared.visibility & np.uint8(kind)):
        if (mesh := shared.mesh[instance]) in meshes:
            scene.add_instance(int(instance), meshes[mesh], shared.to_world[..., instance])
        yield
    sizes = [np.abs(buffer.mesh_vertices(mesh)).max(axis=1) for mesh in range(len(starts) - 1)]
    lean = largest(transform_points(np.abs(shared.to_world), np.array(sizes)[shared.mesh].T))
    return EmbreeTree(scene.commit(), triangles, starts[shared.mesh], lean)


def _mesh(device: Device, buffer: TriangleBuffer, triangles: Array) -> EmbreeScene:
    corners, scene = pick(buffer.corners, triangles), EmbreeScene(device)
    scene.add_triangles(
        buffer.vertices[:, corners.min() : corners.max() + 1].T, corners.T - corners.min()
    )
    return scene.commit()


class EmbreeIntersector:
    def __init__(self, buffer: TriangleBuffer, tree: EmbreeTree, stop: Stop) -> None:
        self._buffer, self._tree, self._stop = buffer, tree, stop
        self._library = tree.scene.device.library

    def closest(self, rays: Rays) -> Hits:
        hits, ray, near = Hits.none(rays), np.arange(len(rays), dtype=np.intp), self._near(rays)
        for _ in range(_MOST_RETRIES):
            rough, number, instance = self._cast(
                self._library.rtcIntersect16, rays, near, "ray.tfar", "hit.primID", "hit.instID"
            )
            hit = np.flatnonzero(number != MISS)
            ray, rays, rough, number = (
                pick(ray, hit),
                rays[hit],
                pick(rough, hit).view(np.float32),
                pick(number, hit),
            )
            if self._tree.first is None:
                triangle, instance = (
                    pick(self._tree.triangles, number),
                    np.full(len(hit), MISS, np.intp),
                )
            else:
                instance = pick(instance, hit).astype(np.intp)
                triangle = pick(self._tree.triangles, pick(self._tree.first, instance) + number)
            t = self._exact_distance(rays, triangle, instance)
            found = np.flatnonzero((t > 0) & (t < rays.far))
            mine = pick(ray, found)
            hits.t[mine], hits.triangle[mine] = pick(t, found), pick(triangle, found)
            hits.instance[mine] = pick(instance, found)

            # Rounding put these origins under the surface that they leave. Go on from beyond it.
            again = np.flatnonzero(~(t > 0))
            if not len(again):
                break
            ray, rays = ray[again], rays[again]
            near = rough[again] * 1.001 + _ROUNDING * largest(np.abs(rays.origin)) + 1e-30
        return hits

    def occluded(self, rays: Rays) -> Array:
        near = self._near(rays)
        # The far end too must stay clear of the triangle that it may lie on.
        end = largest(np.abs(rays.origin)) + np.minimum(rays.far, 1e30)
        short = Rays(rays.origin, rays.direction, np.maximum(rays.far - 20 * _ROUNDING * end, 0))
        blocked = self._cast(self._library.rtcOccluded16, short, near, "ray.tfar")[0] < 0
        doubtful = np.flatnonzero(blocked & (near == 0))
        if len(doubtful):
            blocked[doubtful] = self.closest(short[doubtful]).triangle != MISS
        return blocked

    def _near(self, rays: Rays) -> Array:
        if rays.source is None:
            return np.zeros(len(rays))
        own = rays.source if self._tree.first is None else source_on(rays.source)
        lean = pick(self._tree.lean, np.maximum(own, 0)) * (own >= 0)
        size = largest(np.abs(rays.origin)) + lean + 1e-6
        return 20 * _ROUNDING * size * (rays.source != MISS)

    def _exact_distance(self, rays: Rays, triangle: Array, instance: Array) -> Array:
        origin, direction = rays.origin, rays.direction
        if self._tree.first is not None:
            origin, direction = self._buffer.shared.localize(instance, origin, direction)
        plane = pick(self._buffer.planes[:4], triangle)
        with np.errstate(all="ignore"):
            return -(dot(plane, origin) + plane[3]) / dot(plane, direction)

    def _cast(self, query: Any, rays: Rays, near: Array, *fields: str) -> Array:
        """Those fields of Embree's answer, as (fields, N) int32."""
        results = np.empty((len(fields), -(-len(rays) // PACKET)), _ROW)
        for span in spans(len(rays), _BATCH):
            self._stop.check()
            valid, packets = _packets(rays, near, span)
            first, scene = packets.ctypes.data, self._tree.scene.handle
            addresses = range(first, first + packets.nbytes, packets.strides[0])
            calls = map(query, repeat(valid.ctypes.data), repeat(scene), addresses, repeat(None))
            deque(calls, maxlen=0)  # A loop that runs in C.
            for result, field in zip(results, fields, strict=True):
                result[span.start // PACKET :][: len(packets)] = packets[:, ROWS[field]]
        return results.view(np.int32)[:, : len(rays)]


def _packets(rays: Rays, near: Array, span: slice) -> tuple[Array, Array]:
    """The mask that turns all 16 lanes on, and (packets, rows); both aligned to 64 bytes."""
    size = span.stop - span.start
    count = -(-size // PACKET)
    rows = np.empty((ROWS["ray.tfar"] + 1, count * PACKET), np.float32)
    with np.errstate(over="ignore"):
        rows[ROWS["ray.org_x"] :][:3, :size] = rays.origin[:, span]
        rows[ROWS["ray.dir_x"] :][:3, :size] = rays.direction[:, span]
        rows[ROWS["ray.tnear"], :size], rows[ROWS["ray.tfar"], :size] = near[span], rays.far[span]
    rows[ROWS["ray.time"]] = 0
    rows[:, size:] = rows[:, size - 1 : size]  # Spare lanes repeat the last ray.

    # Even rtcOccluded16 reads the rows of the hit, so every packet has them.
    memory = np.empty((count * PACKET_ROWS + 2) * _ROW.itemsize, np.uint8)
    memory = memory[-memory.ctypes.data % 64 :][: (count * PACKET_ROWS + 1) * _ROW.itemsize].view(
        _ROW
    )
    valid, packets = memory[:1], memory[1:].reshape(count, PACKET_ROWS)
    for number, row in enumerate(rows.view(_ROW)):
        packets[:, number] = row
    all_bits, no_bits = np.repeat(np.array([-1, 0], np.int32), PACKET).view(_ROW)
    valid[:] = packets[:, ROWS["ray.mask"]] = all_bits
    packets[:, ROWS["ray.flags"]] = no_bits
    for field in ("hit.primID", "hit.geomID", "hit.instID"):
        packets[:, ROWS[field]] = all_bits
    return valid, packets

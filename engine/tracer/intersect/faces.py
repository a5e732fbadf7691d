"""What grids and the BVH hold: a face is a triangle, or the two halves of a quad."""

from dataclasses import dataclass, replace

import numpy as np

from ..vectors import Array, pick


@dataclass(frozen=True)
class Faces:
    vertices: Array  # (3, V)
    corners: Array  # (4, F) a, b, c, d, for the triangles abc and acd. A lone triangle has d = c.
    triangle: Array  # (F,) the number of abc in the buffer; acd has the next.
    instance: Array | None = None  # (F,) if they are those of shared meshes, placed in the world

    @classmethod
    def pair_up(cls, vertices: Array, corners: Array, is_wanted: Array) -> "Faces":
        """From (3, T) corners. Blender lists the halves of a quad one after the other."""
        a, b, c = corners
        has_second = np.zeros_like(is_wanted)
        has_second[:-1] = (a[:-1] == a[1:]) & (c[:-1] == b[1:]) & is_wanted[:-1] & is_wanted[1:]
        has_second[1:] &= ~has_second[:-1]
        first = np.flatnonzero(is_wanted & ~np.roll(has_second, 1))
        last = pick(c, first + pick(has_second, first))
        return cls(vertices, np.vstack([pick(corners, first), last]), first)

    @classmethod
    def join(cls, parts: list["Faces"]) -> "Faces":
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *(part.vertices.shape[1] for part in parts)], dtype=np.intp)
        return cls(
            np.hstack([part.vertices for part in parts]),
            np.hstack([part.corners + start for part, start in zip(parts, starts, strict=False)]),
            np.hstack([part.triangle for part in parts]),
            np.hstack([part.instance for part in parts if part.instance is not None]),
        )

    def __len__(self) -> int:
        return len(self.triangle)

    def __getitem__(self, index: Array) -> "Faces":
        instance = None if self.instance is None else pick(self.instance, index)
        return Faces(self.vertices, pick(self.corners, index), pick(self.triangle, index), instance)

    @property
    def is_quad(self) -> Array:
        return self.corners[2] != self.corners[3]

    def split_quads(self, quads: Array) -> "Faces":
        """With these quads as two faces each. The second halves come last."""
        if not len(quads):
            return self
        faces = self[np.append(np.arange(len(self), dtype=np.intp), quads)]
        faces.corners[:, len(self) :] = self.corners[:, quads][[0, 2, 3, 3]]
        faces.corners[3, quads] = self.corners[2, quads]
        faces.triangle[len(self) :] += 1
        return faces

    def placed(self, to_world: Array, instance: Array) -> "Faces":
        """A copy for each of the (3, 4, K) matrices."""
        vertices = np.einsum("ijk,jv->ikv", to_world[:, :3], self.vertices, order="C")
        vertices += to_world[:, 3, :, None]
        starts = np.arange(len(instance), dtype=np.intp) * self.vertices.shape[1]
        return replace(
            self,
            vertices=vertices.reshape(3, -1),
            corners=(self.corners[:, None] + starts[:, None]).reshape(4, -1),
            triangle=np.tile(self.triangle, len(instance)),
            instance=np.broadcast_to(instance[:, None], (len(instance), len(self))).flatten(),
        )

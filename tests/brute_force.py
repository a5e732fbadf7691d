"""The oracle for the intersectors: every ray against every triangle, by Möller and Trumbore."""

import numpy as np


def world_triangles(objects):
    """(T, 3, 3) corners, and each triangle's object."""
    corners = [
        (o.mesh.vertices @ o.to_world[:3, :3].T + o.to_world[:3, 3])[o.mesh.triangles]
        for o in objects
    ]
    owners = [np.full(len(each), number) for number, each in enumerate(corners)]
    return np.concatenate(corners), np.concatenate(owners)


def nearest(triangles, origins, directions):
    """For (3, N) rays, the t of the first hit or infinity, and its triangle."""
    best, which = np.full(origins.shape[1], np.inf), np.full(origins.shape[1], -1)
    o, d = origins.T, directions.T
    for number, (a, b, c) in enumerate(triangles):
        p, q = np.cross(d, c - a), np.cross(o - a, b - a)
        with np.errstate(all="ignore"):
            scale = 1 / (p @ (b - a))
            u, v, t = ((o - a) * p).sum(1) * scale, (d * q).sum(1) * scale, q @ (c - a) * scale
            wins = (u >= 0) & (v >= 0) & (u + v <= 1) & (t > 0) & (t < best)
        best[wins], which[wins] = t[wins], number
    return best, which

"""Vector maths on whole batches.

N vectors or colours are one (3, N) array and N numbers one (N,) array, so that `a * dot(a, b)`
broadcasts as written and every component is contiguous. A constant vector is (3, 1).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Color = tuple[float, float, float]

TINY = 1e-12  # Stands in for zero in a denominator.
# In NumPy 1.24, `take` calls memmove for each item, and plain indexing is three times faster.
_TAKES_FAST = np.lib.NumpyVersion(np.__version__) >= "1.25.0"


def column(values: ArrayLike) -> Array:
    """A constant vector or colour, shaped to broadcast against a batch."""
    return np.asarray(values, dtype=float).reshape(-1, 1)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("i...,i...->...", a[:3], b[:3])


def cross(a: Array, b: Array) -> Array:
    return np.stack(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def normalize(a: Array) -> Array:
    """Unit vectors; a zero vector stays zero."""
    return a * (1 / np.sqrt(dot(a, a) + 1e-300))


def reflect(a: Array, n: Array) -> Array:
    """The mirror image of `a` about `n`; both point away from the surface."""
    return 2 * dot(a, n) * n - a


def clamp(a: Array, low: float, high: float) -> Array:
    """`np.clip`, which is three times slower before NumPy 2."""
    return np.minimum(np.maximum(a, low), high)


def finite(a: Array, most: float = 1e300) -> Array:
    """With 0 for NaN and infinity, and nothing beyond ±most."""
    if a.size and -most <= a.min() and a.max() <= most:
        return a
    return clamp(np.nan_to_num(a, posinf=0, neginf=0), -most, most)


def largest(a: Array) -> Array:
    """The greatest of the three components."""
    return np.maximum(np.maximum(a[0], a[1]), a[2])


def smallest(a: Array) -> Array:
    return np.minimum(np.minimum(a[0], a[1]), a[2])


def perpendiculars(n: Array) -> tuple[Array, Array]:
    """Two unit vectors that complete `n` to a right-handed frame (Duff and others, 2017)."""
    x, y, z = n
    sign = np.copysign(1.0, z)
    a = -1 / (sign + z)
    b = x * y * a
    return (
        np.stack([1 + sign * x * x * a, sign * b, -sign * x]),
        np.stack([b, sign + y * y * a, -y]),
    )


def around(axis: Array, cos_theta: Array, phi: Array) -> Array:
    """The direction at polar angle theta from `axis`, and azimuth `phi`."""
    first, second = perpendiculars(axis)
    x, y = on_circle(phi) * np.sqrt(np.maximum(1 - cos_theta**2, 0))
    return x * first + y * second + cos_theta * axis


def on_circle(angle: Array) -> Array:
    """(2, N) unit vectors at random angles, for which float32's tenfold faster sine will do."""
    rough = np.asarray(angle, np.float32)
    spot = np.stack([np.cos(rough), np.sin(rough)]).astype(float)
    return spot * (1.5 - 0.5 * np.einsum("i...,i...->...", spot, spot))  # Back to length 1.


def transform_vectors(matrix: Array, vectors: Array) -> Array:
    """Apply a (rows, 3+) matrix, or one matrix a vector as (rows, 3+, N).

    Not `@`, because BLAS would start its own threads and round by position in the batch.
    """
    return np.einsum("ij...,j...->i...", matrix[:, :3], vectors[:3])


def transform_points(matrix: Array, points: Array) -> Array:
    """Like `transform_vectors`, with the translation in column 3."""
    total = transform_vectors(matrix, points)
    total += matrix[:, 3:] if matrix.ndim == 2 else matrix[:, 3]
    return total


def inverse(matrices: ArrayLike) -> Array:
    """Of (..., 4, 4) affine matrices, in float64.

    Not `np.linalg.inv`, which wakes BLAS's threads; they then spin on the cores that we need.
    """
    x, y, z, shift = np.moveaxis(np.asarray(matrices, float)[..., :3, :], (-1, -2), (0, 1))
    rows = np.stack([cross(y, z), cross(z, x), cross(x, y)]) / dot(x, cross(y, z))
    result = np.zeros((4, 4, *x.shape[1:]))
    result[:3, :3], result[:3, 3], result[3, 3] = rows, -transform_vectors(rows, shift), 1
    return np.moveaxis(result, (0, 1), (-2, -1))


def pick(batch: Array, index: Array) -> Array:
    """`batch[..., index]`, several times faster. Only a constant, of length 1, takes any index."""
    if batch.shape[-1] == 1:
        return batch.take(index, axis=-1, mode="clip")
    if _TAKES_FAST or index.size < 1000:
        return batch.take(index, axis=-1, mode="wrap")  # The mode with the shortest loop.
    if batch.ndim == 1:
        return batch[index]
    picked = np.empty(batch.shape[:-1] + index.shape, batch.dtype)
    for row in np.ndindex(batch.shape[:-1]):
        picked[row] = batch[row][index]
    return picked


def pick_rows(table: Array, index: Array) -> Array:
    """Rows of an (M, K) table as a (K, N) batch. A row is one cache line or two, not K."""
    return table.take(index, axis=0, mode="clip").T


def put(batch: Array, index: Array, values: Array) -> None:
    """`batch[:, index] = values`, by rows, which NumPy does faster."""
    for row, row_values in zip(batch, values, strict=True):
        row[index] = row_values


def count_up(counts: Array) -> tuple[Array, Array]:
    """Unroll `for i, n in enumerate(counts): for j in range(n)` into the arrays i and j."""
    owner = np.repeat(np.arange(len(counts), dtype=np.intp), counts)
    return owner, np.arange(len(owner), dtype=np.intp) - pick(
        np.cumsum(counts, dtype=np.intp) - counts, owner
    )

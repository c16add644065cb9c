"""Positions as vectors on the unit sphere, and what speeds up arithmetic on long arrays."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shipcalc._core.checks import as_array
from shipcalc._core.constants import EARTH_RADIUS_NM

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.int64]

BLOCK_ROWS = 30_000  # Arrays of this length stay in the processor's cache.


def blocks(count: int) -> Iterator[slice]:
    """Cut `count` rows into slices, for arithmetic with many intermediate arrays."""
    return (slice(start, start + BLOCK_ROWS) for start in range(0, count, BLOCK_ROWS))


def raised(base: NDArray, exponent: NDArray | float) -> NDArray:
    """`base ** exponent`, whose general form is slow on the zeros that ships at rest report."""
    is_cube = np.ndim(exponent) == 0 and exponent == 3
    return base * base * base if is_cube else base**exponent


def as_position(lat: ArrayLike, lon: ArrayLike, suffix: str = "") -> tuple[Floats, Floats]:
    """Return a position as float arrays. Longitude may run from -180 or from 0."""
    return (
        as_array(f"lat{suffix}", lat, at_least=-90, at_most=90),
        as_array(f"lon{suffix}", lon, at_least=-360, at_most=360),
    )


def _cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Return both from the tangent of half the angle, which is the faster way in NumPy."""
    tangent = np.tan(degrees * (np.pi / 360))
    scale = 2 / (1 + tangent * tangent)
    return scale - 1, scale * tangent


def unit_vectors(lat: Floats, lon: Floats) -> Floats:
    """Return x, y and z on the unit sphere, a row each. They have no date line and no poles."""
    vectors = np.empty((3, len(lat)))
    for part in blocks(len(lat)):
        (cos_lat, sin_lat), (cos_lon, sin_lon) = _cos_sin(lat[part]), _cos_sin(lon[part])
        vectors[:, part] = cos_lat * cos_lon, cos_lat * sin_lon, sin_lat
    return vectors


def apart_nm(vectors: Floats, one: Rows | slice, other: Rows | slice) -> Floats:
    """Return the great-circle distance between pairs of unit vectors."""
    x, y, z = (axis[one] - axis[other] for axis in vectors)
    half_chord = np.minimum(np.sqrt(x * x + y * y + z * z) / 2, 1)
    return 2 * EARTH_RADIUS_NM * np.arcsin(half_chord)


def steps_nm(vectors: Floats) -> Floats:
    """Return each unit vector's distance from the one before; missing for the first."""
    steps = np.full(vectors.shape[1], np.nan)
    for part in blocks(len(steps) - 1):
        steps[1:][part] = apart_nm(vectors[:, part.start : part.stop + 1], np.s_[:-1], np.s_[1:])
    return steps


def position(vectors: Floats) -> tuple[Floats, Floats]:
    """Return the latitude and longitude that vectors of any length point at."""
    x, y, z = vectors
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))

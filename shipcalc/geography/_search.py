"""The nearest of many short lines on the globe, for millions of positions.

A general-purpose tree searches afresh for every position. A track's next fix is nearly always
closest to the same stretch of coast as its last, and starting from there is many times faster.
The answer does not depend on that start.
"""

from functools import reduce

import numpy as np

from shipcalc._core.compiled import CELL_DEG, LINES_PER_LEAF, nearest_lines, world_now
from shipcalc._core.constants import EARTH_RADIUS_NM
from shipcalc._core.vectors import Floats, Rows


class LineTree:
    """Nested boxes round straight lines between unit vectors. A point is a line of no length."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        depth = max(int(np.ceil(np.log2(len(starts) / LINES_PER_LEAF))), 1)
        # Repeating some lines fills a complete binary tree, in which node n holds 2n and 2n + 1.
        slots = LINES_PER_LEAF * 2**depth
        line = np.arange(slots) * len(starts) // slots
        coordinates = np.ascontiguousarray(starts.T, dtype=np.float32)
        for level in range(depth):
            # Halve each box across its widest side, judged from a sample of its lines.
            line = line.reshape(2**level, -1)
            size = line.shape[1]
            sample = coordinates[:, line[:, :: max(size // 32, 2)].T]
            widest = np.ptp(sample, axis=1).argmax(axis=0)
            order = coordinates[widest[:, None], line].argpartition(size // 2)
            line = np.take_along_axis(line, order, axis=1)
        self.line = line.ravel()
        self.lines = np.hstack([starts[self.line], ends[self.line]])
        points = self.lines.reshape(2**depth, -1, 3).swapaxes(0, 1)
        levels = [np.hstack([reduce(np.minimum, points), reduce(np.maximum, points)])]
        while len(levels[0]) > 1:
            left, right = levels[0][::2], levels[0][1::2]
            low, high = np.minimum(left, right)[:, :3], np.maximum(left, right)[:, 3:]
            levels.insert(0, np.hstack([low, high]))
        self.boxes = np.vstack([levels[0], *levels])
        # The distance from each cell's centre, worked out when a position first falls in it.
        self.grid = np.full((int(180 / CELL_DEG) + 1, int(360 / CELL_DEG) + 1), np.nan)

    def nearest(self, lat: Floats, lon: Floats, within_nm: float) -> tuple[Rows, Floats]:
        """Return each position's nearest line and its distance; -1 and inf beyond `within_nm`."""
        reach = 2 * np.sin(min(within_nm / EARTH_RADIUS_NM, np.pi) / 2)
        return nearest_lines(
            world_now(), lat, lon, reach, self.boxes, self.lines, self.line, self.grid
        )

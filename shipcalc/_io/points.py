"""A column of geometries, as in GeoParquet, seen as two columns of coordinates."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from shipcalc._io.errors import ReadError
from shipcalc._io.tables import Cells, Table

_LONGEST_POINT = 120


def _coordinates(cells: pa.Array) -> list[np.ndarray]:
    """x and y from WKB, WKT or GeoArrow's pairs. Anything but a point has none."""
    import shapely

    cells = getattr(cells, "storage", cells)
    if pa.types.is_struct(cells.type):
        return [pc.struct_field(cells, axis).to_numpy(False) for axis in "xy"]
    cells = cells.cast(pa.large_binary())
    cells = pc.if_else(pc.less(pc.binary_length(cells), _LONGEST_POINT), cells, None)
    is_wkt = pc.starts_with(cells, "POINT", ignore_case=True).fill_null(False).to_numpy(False)
    shapes = cells.to_numpy(False)
    with np.errstate(all="ignore"):
        shapes[is_wkt] = shapely.from_wkt(shapes[is_wkt], on_invalid="ignore")
        shapes[~is_wkt] = shapely.from_wkb(shapes[~is_wkt], on_invalid="ignore")
    shapes[shapely.is_empty(shapes)] = None
    return [shapely.get_x(shapes), shapely.get_y(shapes)]


class PointTable(Table):
    """Another table, with the longitude and latitude of the points at `position` added."""

    def __init__(self, table: Table, position: int) -> None:
        self._table, self._position = table, position
        self.name, self.separator, self.above = table.name, table.separator, table.above
        self.header = [*table.header, "longitude", "latitude"]
        self.top = [[*row, None, None] for row in table.top]

    def _in_degrees(self, cells: pa.Array) -> list[np.ndarray]:
        import pyproj

        try:
            x, y = _coordinates(cells)
            if projection := self._table.projection:
                x, y = pyproj.Transformer.from_crs(projection, 4326, always_xy=True).transform(x, y)
        except (pa.ArrowException, pyproj.exceptions.ProjError) as error:
            raise ReadError(f"{self.name}: its geometry cannot be read as points") from error
        if (abs(y) > 1000).sum() > (abs(y) <= 1000).sum():
            raise ReadError(
                f"{self.name}: its points are in a projection that it does not name. "
                "Save them as longitude and latitude (EPSG:4326)."
            )
        return [x, y]

    def batches(self, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Cells]:
        width = len(self._table.header)
        own = {i: kind for i, kind in kinds.items() if i < width} | {self._position: "point"}
        for cells in self._table.batches(own, decimal):
            degrees = self._in_degrees(cells.columns[self._position])
            cells.columns.update(enumerate(map(pa.array, degrees), start=width))
            yield cells

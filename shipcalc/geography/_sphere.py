"""Great-circle arithmetic."""

import numpy as np
from numpy.typing import ArrayLike

from shipcalc._core.checks import Values, as_array, like
from shipcalc._core.constants import EARTH_RADIUS_NM
from shipcalc._core.vectors import as_position


def distance_nm(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Values:
    """Return the great-circle distance by the haversine formula.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : float, array or Series
        The two positions, in degrees.

    Returns
    -------
    float, array or Series
        Nautical miles.

    References
    ----------
    The emissions paper measures every step this way (its section 2):
    ``d = 2 R asin(sqrt(sin²(Δlat / 2) + cos(lat1) cos(lat2) sin²(Δlon / 2)))``.

    Examples
    --------
    >>> round(distance_nm(0, 179.5, 0, -179.5), 2)
    60.04
    """
    (y1, x1), (y2, x2) = as_position(lat1, lon1, "1"), as_position(lat2, lon2, "2")
    across = np.cos(np.radians(y1)) * np.cos(np.radians(y2)) * np.sin(np.radians(x2 - x1) / 2) ** 2
    haversine = np.minimum(np.sin(np.radians(y2 - y1) / 2) ** 2 + across, 1)
    return like(2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(haversine)), lat1, lon1, lat2, lon2)


def bearing_deg(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Values:
    """Return the course on which the great circle leaves the first position for the second.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : float, array or Series
        The two positions, in degrees.

    Returns
    -------
    float, array or Series
        Degrees clockwise from north, in [0, 360).

    References
    ----------
    The four-parts formula of spherical trigonometry:
    ``tan(course) = sin(Δlon) / (cos(lat1) tan(lat2) - sin(lat1) cos(Δlon))``.

    Examples
    --------
    >>> round(bearing_deg(0, 10, 0, 5))
    270
    """
    (y1, x1), (y2, x2) = as_position(lat1, lon1, "1"), as_position(lat2, lon2, "2")
    phi1, phi2, lam = np.radians(y1), np.radians(y2), np.radians(x2 - x1)
    east = np.sin(lam) * np.cos(phi2)
    north = np.cos(phi1) * np.sin(phi2) - np.sin(phi1) * np.cos(phi2) * np.cos(lam)
    return like((np.degrees(np.arctan2(east, north)) + 360) % 360, lat1, lon1, lat2, lon2)


def destination(
    lat: ArrayLike, lon: ArrayLike, bearing_deg: ArrayLike, distance_nm: ArrayLike
) -> tuple[Values, Values]:
    """Return the position reached along a great circle.

    Parameters
    ----------
    lat, lon : float, array or Series
        The start, in degrees.
    bearing_deg : float, array or Series
        The course at the start, in degrees clockwise from north.
    distance_nm : float, array or Series
        Nautical miles sailed. A negative distance goes astern.

    Returns
    -------
    lat, lon : float, array or Series
        Degrees, with longitude from -180 to 180.

    References
    ----------
    The spherical law of cosines, for an arc ``a = distance / R``:
    ``sin(lat2) = sin(lat) cos(a) + cos(lat) sin(a) cos(course)``.

    Examples
    --------
    >>> [round(degrees, 2) for degrees in destination(50, 0, 0, 60)]
    [51.0, 0.0]
    """
    y, x = as_position(lat, lon)
    phi, course = np.radians(y), np.radians(as_array("bearing_deg", bearing_deg))
    arc = as_array("distance_nm", distance_nm) / EARTH_RADIUS_NM
    along, up, sin_phi, cos_phi = np.sin(arc), np.cos(arc), np.sin(phi), np.cos(phi)
    north, east = along * np.cos(course), along * np.sin(course)
    outward = up * cos_phi - north * sin_phi
    new_lat = np.degrees(np.arctan2(up * sin_phi + north * cos_phi, np.hypot(outward, east)))
    new_lon = (x + np.degrees(np.arctan2(east, outward)) + 180) % 360 - 180
    new_lat = np.where(np.isnan(new_lon), np.nan, new_lat)
    given = (lat, lon, bearing_deg, distance_nm)
    return like(new_lat, *given), like(new_lon, *given)


def interpolate(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike, fraction: ArrayLike
) -> tuple[Values, Values]:
    """Return the position part of the way along the great circle between two others.

    Parameters
    ----------
    lat1, lon1, lat2, lon2 : float, array or Series
        The two positions, in degrees.
    fraction : float, array or Series
        0 gives the first position and 1 the second.

    Returns
    -------
    lat, lon : float, array or Series
        Degrees, with longitude from -180 to 180.

    References
    ----------
    The emissions paper fills missing hours this way (its section 2).

    Examples
    --------
    >>> [round(degrees, 1) for degrees in interpolate(50, -60, 50, 0, 0.5)]
    [54.0, -30.0]
    """
    ends = (lat1, lon1, lat2, lon2)
    sailed_nm = like(as_array("fraction", fraction) * np.asarray(distance_nm(*ends)), fraction)
    return destination(lat1, lon1, bearing_deg(*ends), sailed_nm)

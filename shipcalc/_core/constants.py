"""Units, and the limits of AIS's fields, that more than one part needs."""

NM_M = 1852
KNOT_MS = NM_M / 3600
HOUR_US = 3_600_000_000
EARTH_RADIUS_NM = 3440.065  # 6,371 km
SEAWATER_T_M3 = 1.025

FASTEST_SHIP_KN = 70
STILL_KN = 1  # a ship that reports no more than this is lying still
DEEPEST_DRAUGHT_M = 25.5  # the greatest that AIS can send

# AIS sends 102.3 kn for "not available", and 102.2 kn for any speed from there up.
NO_SPEED_KN = 102.25
SPEED_CEILING_KN = 102.15
NO_LAT_DEG, NO_LON_DEG = 91, 181
NO_DIRECTION_DEG = 360  # a course of 360, or a heading of 511
# The distances from the antenna to both ends, or to both sides, each at its ceiling.
NO_LENGTH_M, NO_BEAM_M = 1022, 126

# What registers write for a value that they do not know.
REGISTER_UNKNOWN = (0, -99)

"""The headers that a quantity goes by, in any kind of file.

Each is a list for `Column`, best first. Letter case, spaces, punctuation and a trailing unit are
ignored. A reader adds the spellings that have this meaning only in its own kind of file.
"""

IMO = (
    "imo, imo number, imo no, imo nr, imo num, vessel imo, ship imo, lrimo ship no, imo lr ihs no, "
    "lr imo no, ihs lr or imo ship no"
)
MMSI = (
    "mmsi, mmsi number, mmsi no, mmsi nr, ship mmsi, vessel mmsi, source mmsi, "
    "maritime mobile service identity, maritime mobile service identity mmsi number"
)
SHIP_ID = "vessel id, ship id, vessel hash, ship hash, mmsi hash, hashed mmsi"
NAME = "vessel name, ship name, name of ship, name of vessel, vessel, ship"
SHIP_TYPE = (
    "vessel type detailed, ship type level 5, vessel type, type of ship, type of vessel, "
    "vessel type generic, ais type, ship and cargo type, ship type code, vessel type code, "
    "type and cargo, type name, type"
)
LOA = (
    "loa, length overall, length overall loa, overall length, length oa, length, ship length, "
    "vessel length"
)
BEAM = (
    "beam, breadth, beam mld, beam moulded, breadth moulded, moulded breadth, breadth mld, "
    "breadth molded, molded breadth, breadth extreme, extreme breadth, beam ext, width, "
    "ship width, vessel width"
)
DWT = (
    "dwt, deadweight, summer dwt, summer deadweight, deadweight tonnage, capacity dwt, sdwt, dwat, "
    "tdw"
)
LAT = "lat, latitude"
LON = "lon, longitude, long, lng"
PORT = "port name, port of call"
ARRIVAL = "ata, arrival time, time of arrival, arrived, arrival date, date of arrival"
DEPARTURE = "atd, departure time, time of departure, departed, departure date, sailed"
# When a measurement was made. A reader puts its own before these.
TIME = (
    "date time, date time utc, timestamp, utc time, unix time, unix timestamp, epoch, epoch time, "
    "tstamp, ts, t, utc, local time, date and time, received, received at, time of day, date"
)

# Words in a header's brackets that leave its meaning as it is, by the column of the result. The
# words of a column's own names do so too, so "Draught (summer)" is a design draught.
_ANGLE = "true t north clockwise from decimal"
_FLOW = f"{_ANGLE} to toward towards blowing flowing going coming compass point points set"
_AT_HEIGHT = "at height mean average avg hourly sustained surface"
_PLACE = "n s e w north south east west wgs 84 wgs84 epsg 4326 decimal dms dm ddm gps x y"
_HULL = "moulded molded mld extreme ext max maximum overall oa total"
ANY_REMARK = "in of the as ais approx approximate reported optional required number no code value"
TIME_REMARKS = (
    "utc gmt z zulu iso 8601 iso8601 unix posix epoch since 1970 s ms us ns seconds milliseconds "
    "yyyy yy mm mmm dd hh ss hhmm hhmmss yyyymmdd ddthh 24 24h h format date time actual"
)
REMARKS = {
    "imo": "7 digits digit id",
    "mmsi": "9 digits digit id",
    "name": "current english",
    "ship_type": "text description class category",
    "status": "text description",
    "lat": _PLACE,
    "lon": _PLACE,
    "sog_kn": "gps current actual",
    "cog_deg": f"{_ANGLE} gps",
    "heading_deg": f"{_ANGLE} gyro",
    "draught_m": "actual",
    "length_m": _HULL,
    "loa_m": _HULL,
    "beam_m": _HULL,
    "depth_m": f"{_HULL} below surface",
    "design_draught_m": f"{_HULL} loaded laden full load line ssw sw",
    "dwt_t": "design scantling max maximum total metric ssw",
    "lightship_t": "metric",
    "year_built": "yyyy",
    "power_kw": "maximum continuous rating rated nominal output brake",
    "design_speed_kn": "laden loaded cruising nominal",
    "cargo_t": "metric total",
    "wind_ms": f"{_AT_HEIGHT} true",
    "wind_from_deg": f"{_AT_HEIGHT} {_FLOW}",
    "current_ms": "mean average avg surface",
    "current_to_deg": f"mean average avg surface {_FLOW}",
    "east_ms": f"{_AT_HEIGHT} east positive",
    "north_ms": f"{_AT_HEIGHT} north positive",
    "visibility_m": "horizontal mean average avg",
}
# Any other word is reported. One of these makes it another thing: "Draught (air)" is a height.
_OTHER_MEANINGS = """
    air ballast ballasted light lightship empty min minimum max maximum top trial eco economic
    economical slow current actual present average avg mean last previous former ex next arrival
    departure fwd forward fore aft bow stern winter tropical fresh design summer
    aux auxiliary auxiliaries ae gen generator generators genset gensets thruster thrusters boiler
    boilers emergency electric electrical hotel shore crane cranes pump pumps cylinder each per
    cargo hold holds hatch hatches tank deck ramp lane lanes parallel keel waterline wl lwl bp pp
    lbp lpp perpendiculars registered water stw relative apparent magnetic
    gust gusts peak wave waves swell wind sea vertical std deviation error uncertainty
    owner owners company manager operator builder yard master captain agent engine fuel tug pilot
    scrapped sold converted rebuilt ordered eta etd estimated expected planned scheduled
"""
OTHER_MEANINGS = frozenset(_OTHER_MEANINGS.split())
# Names so common that a longer header which holds one is seldom the same thing.
VAGUE = "type name ship vessel date time year port from start end category"

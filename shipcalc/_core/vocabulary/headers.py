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

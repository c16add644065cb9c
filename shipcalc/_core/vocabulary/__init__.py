"""One spelling of each ship type, status, port and header, for every reader and topic."""

from shipcalc._core.vocabulary.ais_codes import AIS_SHIP_TYPES, ais_ship_type, status
from shipcalc._core.vocabulary.ship_types import register_ship_type, ship_family
from shipcalc._core.vocabulary.words import port_key, spell_each, squash

__all__ = [
    "AIS_SHIP_TYPES",
    "ais_ship_type",
    "port_key",
    "register_ship_type",
    "ship_family",
    "spell_each",
    "squash",
    "status",
]

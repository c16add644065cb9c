"""Seeded simulations with a known truth. They test a method and never confirm a paper."""

from shipcalc.simulate._arrival import swedish_calls
from shipcalc.simulate._channel import ChannelTraffic, channel_traffic
from shipcalc.simulate._faults import Faults
from shipcalc.simulate._fleet import fleet
from shipcalc.simulate._lineups import PortReports, port_reports
from shipcalc.simulate._mrv import mrv_reports
from shipcalc.simulate._routes import ports
from shipcalc.simulate._voyages import Voyages, voyages

__all__ = [
    "ChannelTraffic",
    "Faults",
    "PortReports",
    "Voyages",
    "channel_traffic",
    "fleet",
    "port_reports",
    "mrv_reports",
    "ports",
    "swedish_calls",
    "voyages",
]

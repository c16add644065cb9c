"""The settings in which published uses of the bottom-up method differ."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings of the fuel model, with their source.

    ``IMO4`` holds those of the Fourth IMO GHG Study and ``PAPER`` those of the emissions paper.
    Vary either with :func:`dataclasses.replace`.

    Parameters
    ----------
    name, citation : str
        What the set is called and where it comes from.
    draught_exponent, speed_exponent : float
        Exponents of the Admiralty formula.
    correction : float or None
        The factor for weather and fouling. None looks it up by ship type and size.
    min_load : float
        Below this share of its installed power the main engine burns nothing.
    max_load : float
        The load is capped here.
    phase_rule : {"port and coast", "coast"}
        "port and coast" is the study's Table 16. "coast" knows no ports: a ship is anchored up
        to 3 kn, manoeuvring from 3 to 5 kn within 5 nm of the coast, and otherwise at sea.
    small_engine_rule : {"installed", "instantaneous"}
        The main-engine power that the 150 kW and 500 kW limits of :func:`auxiliary_power` are
        tested against. With "instantaneous", a ship lying still burns nothing at all.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from shipcalc import fuel
    >>> round(fuel.PAPER.correction, 3)
    1.258
    >>> replace(fuel.IMO4, name="IMO4, capped at 98%", max_load=0.98).max_load
    0.98
    """

    name: str
    citation: str
    draught_exponent: float = 0.66
    speed_exponent: float = 3.0
    correction: float | None = None
    min_load: float = 0.07
    max_load: float = 1.0
    phase_rule: Literal["port and coast", "coast"] = "port and coast"
    small_engine_rule: Literal["installed", "instantaneous"] = "installed"

    def __post_init__(self) -> None:
        if self.phase_rule not in ("port and coast", "coast"):
            raise ValueError(
                f"phase_rule must be 'port and coast' or 'coast', not {self.phase_rule!r}"
            )
        if self.small_engine_rule not in ("installed", "instantaneous"):
            raise ValueError(
                "small_engine_rule must be 'installed' or 'instantaneous', "
                f"not {self.small_engine_rule!r}"
            )
        if not 0 <= self.min_load < self.max_load:
            raise ValueError("min_load must be at least 0 and below max_load")
        if self.correction is not None and not 0 < self.correction < math.inf:
            raise ValueError("correction must be a positive number or None")
        if not 0 <= self.draught_exponent < math.inf:
            raise ValueError("draught_exponent must be at least 0")
        if not 0 < self.speed_exponent < math.inf:
            raise ValueError("speed_exponent must be above 0")


# Transcriptions of the study cap the load at 0.98 or at 1; this set takes the engine's rating.
IMO4 = Parameters(
    name="Fourth IMO GHG Study",
    citation="Faber et al. (2020), Fourth IMO GHG Study 2020, through public transcriptions",
)

PAPER = Parameters(
    name="Emissions paper",
    citation=(
        "Improving Maritime Shipping Emissions Estimates Using Machine Learning (2024), "
        "Section 3.1, and its authors' repository, github.com/alpeters/BulkShipDev"
    ),
    correction=1 / (0.867 * 0.917),
    min_load=0.0,
    max_load=math.inf,
    phase_rule="coast",
    small_engine_rule="instantaneous",
)

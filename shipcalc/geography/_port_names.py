"""Find a port by its name or its UN/LOCODE."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shipcalc._core.vocabulary import port_key, spell_each, squash
from shipcalc.geography._places import ports

_COLUMNS = ["port", "country", "lat", "lon"]
# One port may be listed twice, but entries this far apart are different ports.
_SAME_PORT_DEG = 0.5


def find_port(port: ArrayLike, country: ArrayLike | None = None) -> pd.DataFrame:
    """Find ports by name or UN/LOCODE, whatever the case, accents and punctuation.

    Parameters
    ----------
    port : str, array or Series
        A name, a name and a country code ("Portland, AU"), or a UN/LOCODE ("NL RTM"). Names are
        those of :func:`ports`; codes and further names come from the ``searoute`` package.
    country : str, array or Series, optional
        A two-letter code or an English name. One that is not recognised is ignored.

    Returns
    -------
    DataFrame
        ``port country lat lon``, on a Series' index. All are missing where the name fits no
        port, or several.

    Examples
    --------
    >>> find_port(["NL RTM", "rotterdam", "Portland"])["port"].tolist()
    ['Rotterdam', 'Rotterdam', nan]
    """
    keys = np.atleast_1d(spell_each(port, port_key))
    entries, country_codes = _entries()
    codes = spell_each(np.asarray(country), lambda name: country_codes.get(squash(name)))
    asked = list(zip(keys, np.broadcast_to(codes, keys.shape), strict=True))
    rows = {pair: _row(*pair) for pair in set(asked)}
    found = entries[_COLUMNS].reindex([rows[pair] for pair in asked])
    return found.set_axis(port.index if isinstance(port, pd.Series) else range(len(found)))


def _row(key: str | None, country: str | None) -> int:
    entries = _entries()[0]
    fitting = entries[entries["key"] == key]
    if country:
        fitting = fitting[fitting["country"] == country]
    fitting = fitting[fitting["rank"] == fitting["rank"].min()]
    places = fitting[["lat", "lon"]].to_numpy()
    return fitting.index[0] if len(places) and np.ptp(places, axis=0).max() < _SAME_PORT_DEG else -1


@cache
def _entries() -> tuple[pd.DataFrame, dict[str, str]]:
    """Every key of every port, ranked by trust, and the code of each country's name."""
    import searoute

    index = ports()[_COLUMNS].assign(key=lambda table: table["port"].map(port_key))
    coded = pd.DataFrame(port for _, port in searoute.setup_P().nodes(data=True))
    coded = coded.rename(columns={"port": "code", "name": "port", "y": "lat", "x": "lon"})
    coded = coded.dropna(subset=["code", "port"]).reset_index(drop=True)
    coded = coded.assign(country=coded["code"].str[:2], key=coded["port"].map(port_key))
    # A port in both lists takes the index's name and position, by whichever key it is found.
    twins = coded.reset_index().merge(index, on=["key", "country"], suffixes=("_coded", ""))
    apart = np.hypot(twins["lat"] - twins["lat_coded"], twins["lon"] - twins["lon_coded"])
    coded.update(
        twins[apart < _SAME_PORT_DEG].drop_duplicates("index").set_index("index")[_COLUMNS]
    )
    ranked = [
        index,
        index.assign(key=index["key"] + index["country"].str.lower()),
        coded.assign(key=coded["code"].map(port_key)),
        coded,
        coded.assign(key=coded["key"] + coded["country"].str.lower()),
    ]
    entries = pd.concat([part.assign(rank=rank) for rank, part in enumerate(ranked)])
    named = coded.groupby(coded["cty"].map(squash))["country"].agg(lambda codes: codes.mode()[0])
    countries = {str(name): code for name, code in named.items()}
    countries |= {code.lower(): code for code in entries["country"].unique()}
    return entries[[*_COLUMNS, "key", "rank"]].reset_index(drop=True), countries

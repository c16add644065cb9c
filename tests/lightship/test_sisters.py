"""The sister finder, on fleets worked by hand and against a register's own code for sisters."""

import numpy as np
import pandas as pd
import pytest

from shipcalc.lightship import from_sisters

SHIP = {"loa_m": 183, "beam_m": 32, "dwt_t": 50_000, "year_built": 2005}


def fleet(*changes):
    return pd.DataFrame([SHIP | {"lightship_t": 10_000} | change for change in changes])


@pytest.mark.parametrize(
    ("change", "sisters"),
    [
        ({"loa_m": 183.4, "beam_m": 32.2}, 1),
        ({"loa_m": 184}, 0),
        ({"beam_m": 31}, 0),
        ({"dwt_t": 50_500}, 1),
        ({"dwt_t": 49_500}, 1),
        ({"dwt_t": 50_501}, 0),
        ({"year_built": 2002}, 1),
        ({"year_built": 2009}, 0),
        ({"year_built": None}, 0),
        ({"lightship_t": None}, 0),
        ({"lightship_t": 0}, 0),  # a register's "unknown"
    ],
)
def test_each_part_of_the_rule(change, sisters):
    assert from_sisters(pd.DataFrame([SHIP]), fleet(change))["sisters"].item() == sisters


def test_each_ship_gets_the_median_of_the_others_under_her_own_label():
    ships = fleet(*({"lightship_t": t} for t in [9_000, 9_200, 9_300, 20_000]))
    result = from_sisters(ships.set_axis(list("abbc")))
    assert list(result.index) == list("abbc")
    assert list(result["lightship_t"]) == [9_300, 9_300, 9_200, 9_200]
    assert list(result.loc["a"]) == [3, 9_300, 9_200, 20_000, ""]


def test_no_ship_is_her_own_sister():
    alone = fleet({})
    assert from_sisters(alone, alone)["sisters"].item() == 0
    known = fleet({"imo": "IMO 9000003"}, {"imo": None, "lightship_t": 9_000})
    assert from_sisters(fleet({"imo": 9000003}), known)["lightship_t"].item() == 9_000


def test_a_bulk_carrier_is_no_tankers_sister():
    types = ["Oil tanker", "Chemical tanker", "Bulk carrier", "Container ship", None]
    ships = fleet(*({"ship_type": name} for name in types))
    assert list(from_sisters(ships)["sisters"]) == [2, 2, 1, 1, 4]


def test_a_ship_without_a_weight_has_the_reason():
    result = from_sisters(fleet({"loa_m": None}, {"loa_m": None}, {"dwt_t": None}, {}))
    assert result["lightship_t"].isna().all()
    assert list(result["reason"]) == [*["loa_m is missing"] * 2, "dwt_t is missing", "no sister"]


def test_empty_tables():
    assert from_sisters(fleet({}).head(0)).empty
    assert from_sisters(fleet({}), fleet({}).head(0))["reason"].item() == "no sister"


def test_the_limits_can_be_widened():
    ships = fleet({}, {"dwt_t": 60_000, "year_built": 1990})
    assert list(from_sisters(ships, dwt_share=np.inf, years=15)["sisters"]) == [1, 1]


@pytest.mark.parametrize(
    ("ships", "options", "message"),
    [
        (fleet({}).drop(columns="dwt_t"), {}, "ships lacks the column dwt_t"),
        (fleet({}), {"known": pd.DataFrame([SHIP])}, "known lacks the column lightship_t"),
        (fleet({"beam_m": -32}), {}, "beam_m must be above 0"),
        (fleet({"year_built": 15}), {}, "year_built must be at least 1850"),
        (fleet({}), {"years": -1}, "years must be"),
        (fleet({}), {"dwt_share": 1}, "0.01 for 1%"),
    ],
)
def test_bad_input_is_named(ships, options, message):
    with pytest.raises(ValueError, match=message):
        from_sisters(ships, **options)


def test_it_finds_the_sisters_that_a_commercial_register_marks(outside):
    names = {"IMO.Number": "imo", "LOA..m.": "loa_m", "Beam.Mld..m.": "beam_m", "Dwt": "dwt_t"}
    names |= {"Built.Year": "year_built", "LDT": "lightship_t", "Sister.Vessel.Code": "code"}
    files = sorted(outside("emissions").glob("df_ml_abs_*.csv"))
    rows = pd.concat(pd.read_csv(file, usecols=list(names)) for file in files)
    ships = rows.rename(columns=names).dropna().drop_duplicates("imo")
    marked = ships.duplicated("code", keep=False)
    miss = (from_sisters(ships)["lightship_t"] / ships["lightship_t"] - 1).abs()[marked]
    assert len(miss) > 100
    assert miss.notna().mean() > 0.9
    assert miss.mean() < 0.03  # a formula in length and beam misses by about 0.10

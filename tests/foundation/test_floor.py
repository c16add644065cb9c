"""The bottom floor: one matcher, one way in, one spelling."""

import numpy as np
import pandas as pd
import pytest

from shipcalc import archive, geography, left_out, payload, simulate
from shipcalc._core.accepting import as_fixes, as_ships
from shipcalc._core.assumed import add_flags
from shipcalc._core.left_out import leave_out
from shipcalc._core.matching import LISTED_TWICE, NOT_LISTED, hull_mmsi, match_ships, mmsis_of
from shipcalc._core.vocabulary import register_ship_type, ship_family

ALDER, BIRCH, CEDAR = 9000003, 9000015, 9000027


def heard(mmsi, imo):
    time = pd.date_range("2024-03-01", periods=len(imo), freq="D")
    return pd.DataFrame({"mmsi": mmsi, "imo": pd.array(imo, "Int64"), "time": time})


def test_two_hulls_under_one_mmsi_are_told_apart_by_imo_number():
    ships = pd.DataFrame({"mmsi": 1, "imo": [ALDER, BIRCH], "dwt_t": [80e3, 30e3]})
    assert match_ships(heard(1, [None, BIRCH]), ships).tolist() == [1, 1]
    assert match_ships(heard(1, [None]), ships).tolist() == [LISTED_TWICE]
    handed_on = heard(1, [None, ALDER, None, ALDER, None, BIRCH, None])
    expected = [0, 0, 0, 0, LISTED_TWICE, 1, 1]
    assert match_ships(handed_on, ships).tolist() == expected
    assert match_ships(handed_on[::-1], ships).tolist() == expected[::-1]


def test_an_mmsi_that_has_passed_to_an_unlisted_hull_matches_nothing():
    ships = pd.DataFrame({"mmsi": [1], "imo": ALDER})
    assert match_ships(heard(1, [CEDAR]), ships).tolist() == [NOT_LISTED]
    assert match_ships(heard(1, [ALDER + 1]), ships).tolist() == [0]  # mistyped
    assert match_ships(heard(1, [CEDAR]), ships[["mmsi"]]).tolist() == [0]
    assert match_ships(heard(1, [CEDAR]), ships[:0]).tolist() == [NOT_LISTED]


@pytest.mark.parametrize("listed", [{"imo": ["IMO 9000003"]}, {"mmsi": [2]}])
def test_a_hull_that_changes_mmsi_stays_one_ship(listed):
    fixes = heard([2, 2, 1, 1], [None, ALDER, ALDER, None])
    assert match_ships(fixes, pd.DataFrame(listed)).tolist() == [0] * 4
    assert hull_mmsi(fixes).tolist() == [2] * 4


def test_two_ships_that_send_one_imo_number_at_once_stay_two():
    assert hull_mmsi(heard([1, 2, 1, 2], [ALDER] * 4)).tolist() == [1, 2, 1, 2]


def test_reports_find_their_mmsis():
    ais = heard([1, 2, 3, 4], [ALDER, ALDER, BIRCH, None]).assign(name=["A", "A", "B", "C"])
    rows = [(None, ALDER, None), (3, ALDER, None), (4, CEDAR, None), (None, None, "m/v  b")]
    reports = pd.DataFrame([*rows, (None, None, "A")], columns=["mmsi", "imo", "name"])
    assert mmsis_of(reports, ais) == [(1, 2), (1, 2), (4,), (3,), ()]


def test_codes_for_not_available_are_missing_and_real_zeros_stay():
    codes = {"lat": 91, "lon": 181, "sog_kn": 102.3, "cog_deg": 360, "heading_deg": 511}
    codes |= {"draught_m": 0, "length_m": 1022, "beam_m": 126, "status": 15}
    real = dict.fromkeys(codes, 0) | {"draught_m": 9, "length_m": 200, "beam_m": 32, "status": 1}
    given = pd.DataFrame([codes, real], index=["x", "x"])
    fixes = as_fixes(given)
    assert fixes.iloc[0].isna().all()
    assert fixes.iloc[1].to_dict() == real | {"status": "at anchor"}
    assert given.iloc[0].to_dict() == codes


def test_times_without_a_zone_are_utc():
    noon = pd.Series(pd.to_datetime(["2024-07-01 12:00"], utc=True))
    local = noon.dt.tz_convert("Europe/Oslo")
    for time in (noon.dt.tz_localize(None), local, local.astype(object)):
        assert str(as_fixes(pd.DataFrame({"time": time}))["time"][0]) == str(noon[0])
    with pytest.raises(ValueError, match="time must hold times"):
        as_fixes(pd.DataFrame({"time": ["01/07/2024"]}), ["time"])


def test_a_fleet_list_as_a_register_gives_it():
    given = {"imo": [ALDER, -99], "ship_type": ["BULKER", ""], "lpp_m": [222, 0], "dwt_t": [1, -99]}
    ships = as_ships(pd.DataFrame(given), ["lbp_m"]).drop(columns="lpp_m")
    assert ships.iloc[0].tolist() == [ALDER, "Bulk carrier", 1, 222]
    assert ships.iloc[1].isna().all()
    with pytest.raises(ValueError, match="ships lacks the column beam_m; it has imo"):
        as_ships(ships, ["beam_m"])


@pytest.mark.parametrize(
    ("spelling", "family", "names"),
    [
        ("Bulk carrier", "bulk", "bulk|Bulk Ore Carrier|Chip Carrier|Forest Product Carrier"),
        ("Oil tanker", "tanker", "Crude/Oil Products Tanker|Products|Shuttle Tanker|VLCC"),
        ("Chemical tanker", "tanker", "Chem & Oil|Oil/Chemical Tanker|Vegetable Oil Tanker"),
        ("Liquefied gas tanker", "gas", "LPG Tanker|Liquid Natural Gas Carrier|Ethylene/LPG"),
        ("General cargo", "general cargo", "MPP|General Cargo With Container Capacity"),
        ("Container", None, "Fully Cellular Containership|Container Ship (Fully Cellular)"),
        ("Ro-Ro", None, "Roll On Roll Off|Ro-Ro Cargo Ship"),
        ("Vehicle", None, "Pure Car Carrier|Vehicles Carrier"),
        ("Ferry-RoPax", None, "Passenger/Ro-Ro Ship (Vehicles)|Pass./Car Ferry"),
        (None, "tanker", "Tanker|Tanker (HAZ-A)|Tanker - Hazard B"),
        (
            None,
            None,
            "Ore/Oil Carrier|Bulk Barge|FSO, Oil|Cargo ship|Air Cushion Vehicle (Hovercraft)",
        ),
    ],
)
def test_the_registers_types(spelling, family, names):
    for name in names.split("|"):
        assert (register_ship_type(name), ship_family(name)) == (spelling or name, family)
    assert spelling is None or register_ship_type(spelling) == spelling


def test_a_port_by_any_of_its_spellings():
    found = geography.find_port(
        ["Rotterdam", "NLRTM", "nl rtm", "Port of Rotterdam", "Rotterdam, NL"]
    )
    assert found.drop_duplicates()[["port", "country"]].values.tolist() == [["Rotterdam", "NL"]]
    found = geography.find_port(["Göteborg", "SEGOT", "Qingdao", "CNTAO", "Tromsø"])
    np.testing.assert_allclose(found["lat"], [57.7, 57.7, 36.1, 36.1, 69.6], atol=0.15)
    asked = pd.Series(["Portland", "Portland", "Santos", "Atlantis", None], list("abcde"))
    found = geography.find_port(asked, [None, "Australia", "SE", None, None])
    assert found["country"].dropna().to_dict() == {"b": "AU"}


def test_the_first_case_that_applies_is_the_reason():
    table = pd.DataFrame({"x": [1, 2, 3]})
    kept = leave_out(table, {"large": table["x"] > 2, "not one": table["x"] > 1})
    assert kept["x"].tolist() == [1]
    assert left_out(kept)["reason"].tolist() == ["not one", "large"]


def test_a_column_that_makes_no_sense_is_an_error_only_where_it_is_needed():
    ships = pd.DataFrame({"dwt_t": [82_000], "teu": "n/a"})
    assert as_ships(ships, ["dwt_t"])["teu"].tolist() == ["n/a"]
    with pytest.raises(ValueError, match="teu must be numeric"):
        as_ships(ships, ["teu"])


def test_anonymous_identifiers_of_fifteen_digits_stay_apart():
    fixes = heard([10**14 + 1, 10**14 + 2], [None, None])
    assert hull_mmsi(fixes).tolist() == fixes["mmsi"].tolist()
    assert match_ships(fixes, fixes[["mmsi"]][::-1]).tolist() == [1, 0]


@pytest.mark.parametrize("kind", ["int64", "Int64", "float64", "str"])
def test_a_reflagged_hull_keeps_every_digit_of_an_anonymous_identifier(kind):
    first, later, other = 10**15 - 1, 10**15 - 2, 10**15 - 3
    fixes = heard([first, later, other], [ALDER, ALDER, None]).astype({"mmsi": kind})
    assert hull_mmsi(fixes).tolist() == [first, first, other]
    assert match_ships(fixes, pd.DataFrame({"mmsi": [other, later]})).tolist() == [1, 1, 0]


def test_an_assumption_is_named_once_and_only_where_it_holds():
    flags = np.array(["", "design_draught_m", "draught_m, power_kw"], dtype=object)
    added = add_flags(flags, {"draught_m": True, "fuel_type": [True, False, False]})
    assert added.tolist() == ["draught_m, fuel_type", "design_draught_m, draught_m", flags[2]]
    assert flags[0] == ""


@pytest.mark.parametrize("count", [0, 2.5, np.nan, np.inf, "3", None])
def test_every_count_is_refused_in_the_same_words(count, tmp_path):
    calls = [
        simulate.fleet,
        lambda n: simulate.channel_traffic(days=n),
        lambda n: payload.regressors({"dwt_t": 1}, n),
    ]
    if count is not None:
        calls.append(lambda n: archive.apply(tmp_path, len, workers=n))
    for call in calls:
        with pytest.raises(ValueError, match="must be a whole number"):
            call(count)


def test_a_table_of_values_gives_an_array():
    miles = geography.distance_nm(pd.DataFrame({"a": [0, 1], "b": [2, 3]}), 0, 0, 0)
    np.testing.assert_allclose(miles, 60.04 * np.array([[0, 2], [1, 3]]), rtol=1e-4)

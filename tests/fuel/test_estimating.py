"""`estimate_particulars` against real ships, users' lists, and properties of any result."""

import runpy
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import ais, datasets, fuel, real

MMSI = 219000001
ENGINE = ["dwt_t", "power_kw", "design_speed_kn", "design_draught_m"]
NUMBERS = [*ENGINE, "loa_m", "beam_m", "teu", "capacity_cbm", "gross_tonnage"]
TANKERS = ["Chemical tanker", "Liquefied gas tanker", "Oil tanker"]
NOTHING_SENT = {"ship_type": None, "length_m": np.nan, "beam_m": np.nan}


def one(listed=None, **sent):
    """The estimate for one ship, which unless told otherwise sends "cargo" and 200 by 32 m."""
    heard = {"mmsi": MMSI, "ship_type": "cargo", "length_m": 200, "beam_m": 32} | sent
    ships = None if listed is None else pd.DataFrame([{"mmsi": MMSI, **listed}])
    return fuel.estimate_particulars(pd.DataFrame([heard]), ships).iloc[0]


def at_sea(fleet):
    return pd.DataFrame({"mmsi": fleet["mmsi"], "lat": 45.0, "lon": -30.0, "sog_kn": 12.0})


def flags(ship):
    return set(filter(None, ship["assumed"].split(", ")))


def width(ship):
    return ship["fuel_high"] / ship["fuel_low"]


def by_imo(ships, ship_type):
    sent = {"length_m": ships["loa_m"].round(), "beam_m": ships["beam_m"].round()}
    heard = pd.DataFrame({"mmsi": ships["imo"], "ship_type": ship_type, **sent})
    return fuel.estimate_particulars(heard)


def one_row_each(fixes):
    each = ais.clean(fixes).groupby("mmsi")
    heard = each[["imo", "name", "ship_type", "length_m", "beam_m"]].last()
    highest = each[["draught_m", "sog_kn"]].quantile(0.99)
    return heard.join(highest.rename(columns={"sog_kn": "top_speed_kn"})).reset_index()


# Values from outside


@pytest.mark.parametrize(
    ("group", "least_t", "most_t"),
    [("Aframax", 80_000, 120_000), ("Suezmax", 120_000, 200_000), ("VLCC", 200_000, 330_000)],
)
def test_the_lightship_papers_tankers_fall_in_their_size_groups(group, least_t, most_t):
    # The groups are those of Table A1 of Frančić et al. (2023), with the usual limits of each.
    tankers = datasets.table("lightship/tankers.csv").query("group == @group")
    fleet = by_imo(tankers.rename(columns={"number": "imo"}), "tanker")
    assert len(fleet) >= 8
    assert (fleet["ship_type"] == "Oil tanker").all()
    assert fleet["dwt_t"].between(least_t, most_t).mean() >= 0.9


@pytest.mark.parametrize("ship_type", ["Bulk carrier", "Chemical tanker", "Oil tanker"])
def test_engines_are_near_the_imo_studys_class_averages(ship_type):
    # The model has not seen these, and has seen no tanker's engine at all.
    averages = fuel.fleet_averages().query("ship_type == @ship_type and dwt_t > 10_000")
    ships = averages[["ship_type", "dwt_t"]].assign(mmsi=range(1, len(averages) + 1))
    fleet = fuel.estimate_particulars(ships[["mmsi"]], ships)
    assert len(fleet) >= 3
    np.testing.assert_allclose(fleet["power_kw"], averages["power_kw"], rtol=0.25)
    np.testing.assert_allclose(fleet["design_speed_kn"], averages["design_speed_kn"], rtol=0.1)


def test_deadweights_of_listed_ships_that_were_left_out_of_the_fit(outside):
    outside("fleet")
    ships = real.fleet().dropna(subset=["loa_m", "beam_m", "dwt_t"])
    ships = ships[ships["ship_type"].isin(["Bulk carrier", "Container", "Oil tanker"])]
    ships = ships[ships["gross_tonnage"] // 100 % 5 == 0]
    fleet = by_imo(ships, ships["ship_type"])
    assert len(ships) > 1000
    assert (fleet["dwt_t"] / ships["dwt_t"] - 1).abs().median() < 0.05
    assert 0.85 < ships["dwt_t"].between(fleet["dwt_low_t"], fleet["dwt_high_t"]).mean() < 0.97


def test_a_real_gas_carrier_is_not_taken_for_an_oil_tanker(outside):
    fixes = shipcalc.read_ais(outside("waterway") / "sample.zip", members="sample/2020-*.csv")
    heard = one_row_each(fixes[fixes["name"] == "MARAN GAS HECTOR"])
    (ship,) = fuel.estimate_particulars(heard).itertuples()
    assert ship.ship_type == "Liquefied gas tanker"
    assert "ship_type" in ship.assumed


def test_a_real_supply_boat_gets_no_fuel_but_most_of_the_week_does(outside):
    outside("santa_barbara")
    fleet = fuel.estimate_particulars(one_row_each(real.santa_barbara()))
    (boat,) = fleet[fleet["name"] == "HOS DOMINATOR"].itertuples()
    assert boat.why_missing == "shaped like an offshore supply boat"
    assert np.isnan(boat.power_kw)
    assert (fleet["why_missing"] == "").sum() > 250


def test_new_yorks_tugs_and_ferries_get_no_engine():
    fixes = shipcalc.read_ais(datasets.path("tracks/new_york_2020-06-30.csv.gz"))
    heard = one_row_each(fixes)
    fleet = fuel.estimate_particulars(heard)
    trades = heard["ship_type"].isin(["cargo", "tanker"])
    assert fleet.loc[trades, "power_kw"].count() > 20
    assert fleet.loc[~trades, ENGINE].isna().all(axis=None)


def test_the_stored_tables_are_what_the_script_fits(outside):
    for name in ("fleet", "mrv", "emissions"):
        outside(name)
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "fit_particulars.py"))
    ships = script["load_ships"]()
    assert not (ships["gross_tonnage"] // 100 % 5 == 0).any()
    engines = script["fit_engines"](ships, script["load_reports"](ships))
    pd.testing.assert_frame_equal(engines, datasets.table("particulars/engines.csv"), atol=0.01)


def test_the_model_is_small_and_holds_no_single_ship():
    designs = datasets.table("particulars/designs.csv")
    assert designs["ships"].min() >= 5
    assert not {"imo", "mmsi", "name"} & set(designs)
    assert sum(file.stat().st_size for file in datasets.path("particulars").iterdir()) < 100_000


# What AIS sends


@pytest.mark.parametrize(
    ("top_speed_kn", "draught_m", "ship_type"),
    [(13, 12.5, "Bulk carrier"), (19, 9, "Vehicle"), (22, 11.5, "Container")],
)
def test_speed_and_draught_tell_hulls_of_one_size_apart(top_speed_kn, draught_m, ship_type):
    assert one(top_speed_kn=top_speed_kn, draught_m=draught_m)["ship_type"] == ship_type


def test_a_doubtful_type_shows_in_its_chance_and_in_the_ranges():
    unsure, told = one(), one({"ship_type": "Bulk carrier"})
    assert unsure["type_chance"] < 0.7
    assert unsure["dwt_low_t"] < 25_000 < told["dwt_low_t"]  # she may be a car carrier
    assert width(unsure) > width(told)


def test_a_ship_larger_than_any_design_has_a_wider_range():
    usual, giant = one(length_m=366, beam_m=48), one(length_m=400, beam_m=61)
    assert giant["dwt_high_t"] / giant["dwt_t"] > 1.3 > usual["dwt_high_t"] / usual["dwt_t"]


@pytest.mark.parametrize(
    ("sent", "reason"),
    [
        ({"length_m": 30, "beam_m": 7}, "size or shape unlike the ships fitted"),
        ({"length_m": 460, "beam_m": 69}, "size or shape unlike the ships fitted"),
        ({"length_m": 200, "beam_m": 5}, "size or shape unlike the ships fitted"),
        ({"length_m": 80, "beam_m": 18}, "shaped like an offshore supply boat"),
        ({"length_m": 0, "beam_m": 0}, "no length"),
        ({"ship_type": "passenger"}, "not a cargo ship or tanker"),
        ({"ship_type": None}, "type not sent"),
    ],
)
def test_a_ship_that_cannot_be_estimated_has_blanks_and_a_reason(sent, reason):
    ship = one(**sent)
    assert ship["why_missing"] == reason
    assert ship[[*ENGINE, "fuel_low", "fuel_high", "dwt_low_t", "dwt_high_t"]].isna().all()
    assert ship["assumed"] == ""


def test_no_ships_give_an_empty_list_with_the_same_columns():
    fleet = fuel.estimate_particulars(pd.DataFrame({"mmsi": []}))
    assert fleet.empty
    assert list(fleet) == list(one().index)


# A user's own list


@pytest.mark.parametrize(
    "listed",
    [
        {"ship_type": "Container ship", "dwt_t": 30_000},
        {"ship_type": "Container ship", "teu": 8000},
        {"ship_type": "LNG carrier", "capacity_cbm": 170_000},
        {"ship_type": "Car carrier", "gross_tonnage": 60_000},
        {"ship_type": "Tanker", "dwt_t": 110_000},
        {"ship_type": "Bulk carrier", "loa_m": 229},
        {"dwt_t": 180_000},
        {"teu": 2500},
    ],
)
def test_a_typed_list_gives_fuel_without_teu_or_power(listed):
    ships = pd.DataFrame([{"mmsi": MMSI, **listed}])
    fleet = fuel.estimate_particulars(ships[["mmsi"]], ships)
    assert fuel.hourly(at_sea(fleet), fleet)["main_kg_per_h"].item() > 300
    assert "power_kw" in flags(fleet.iloc[0])


def test_a_deadweight_that_is_only_implied_has_a_range():
    ship = one({"ship_type": "Container", "teu": 8000}, **NOTHING_SENT)
    assert ship["dwt_low_t"] < ship["dwt_t"] < ship["dwt_high_t"]


def test_a_listed_value_informs_the_others():
    assert one({"dwt_t": 18_000})["ship_type"] == "Vehicle"
    assert one({"teu": 2500})["ship_type"] == "Container"
    assert one({"design_speed_kn": 23}, length_m=292, beam_m=45)["ship_type"] != "Bulk carrier"


def test_a_listed_type_overrules_the_shape_of_a_supply_boat():
    assert one({"ship_type": "General cargo"}, length_m=80, beam_m=18)["why_missing"] == ""


def test_a_sent_length_is_replaced_only_if_it_is_far_from_the_listed_size():
    giant = {"ship_type": "Container", "dwt_t": 240_000}
    assert one(giant, length_m=400, beam_m=61)["loa_m"] == 400
    mistyped = one(giant, length_m=40, beam_m=61)
    assert mistyped["loa_m"] > 300
    assert "loa_m" in flags(mistyped)


def test_the_range_narrows_as_more_is_listed():
    listed = {"ship_type": "Bulk carrier", "power_kw": 9000, "design_speed_kn": 14}
    widths = [width(one(dict(list(listed.items())[:count]))) for count in range(4)]
    assert (np.diff(widths) < 0).all()


def test_a_list_joins_by_imo_and_keeps_its_other_columns():
    heard = pd.DataFrame({"mmsi": [1, 2], "imo": [9074729, None], "length_m": 229}, ["a", "b"])
    ships = pd.DataFrame({"imo": ["IMO 9074729", "9000003"], "dwt_t": 82_000, "note": "mine"})
    fleet = fuel.estimate_particulars(heard.assign(ship_type="cargo"), ships)
    assert fleet.loc["a", ["dwt_t", "note"]].tolist() == [82_000, "mine"]
    assert "dwt_t" in flags(fleet.loc["b"])


def test_a_ship_listed_twice_at_odds_is_not_guessed():
    ships = pd.DataFrame({"mmsi": MMSI, "ship_type": "Bulk carrier", "dwt_t": [50_000, 60_000]})
    (ship,) = fuel.estimate_particulars(ships[["mmsi"]].head(1), ships).itertuples()
    assert "twice" in ship.why_missing
    assert np.isnan(ship.power_kw)


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ({"power_kw": 9.5}, "megawatts"),
        ({"dwt_t": -5}, "dwt_t must be above 0"),
        ({"dwt_t": "big"}, "dwt_t must be numeric"),
    ],
)
def test_an_impossible_listed_value_is_refused(listed, message):
    with pytest.raises(ValueError, match=message):
        one(listed)


def test_a_list_must_say_which_ship_each_row_is():
    with pytest.raises(ValueError, match="mmsi or imo"):
        fuel.estimate_particulars(pd.DataFrame({"mmsi": [1]}), pd.DataFrame({"dwt_t": [5000]}))


@pytest.mark.parametrize("fill", [False, True])
def test_hourly_advises_fill_only_when_it_is_not_set(fill):
    ships = pd.DataFrame({"mmsi": [MMSI], "ship_type": "Container", "dwt_t": 30_000})
    with pytest.warns(fuel.LeftOutWarning, match="estimate_particulars") as caught:
        fuel.hourly(at_sea(ships), ships, fill=fill)
    assert ("fill=True" in str(caught[0].message)) is not fill


# Properties of any result


@pytest.fixture(scope="module", params=range(4))
def drawn(request):
    """Ships of any shape with gaps, a partial list whose values may be at odds, and the result."""
    rng = np.random.default_rng(request.param)
    count = 600
    length_m = rng.uniform(10, 480, count)

    def with_gaps(columns, share):
        table = pd.DataFrame(columns)
        return table.mask(rng.random(table.shape) < share).assign(mmsi=MMSI + np.arange(count))

    sent = {
        "ship_type": rng.choice(["cargo", "cargo", "tanker", "tug"], count),
        "length_m": length_m.round(),
        "beam_m": (length_m / rng.uniform(3, 10, count)).round(),
        "draught_m": rng.uniform(0, 25, count),
        "top_speed_kn": rng.uniform(0, 40, count),
    }
    typed = {
        "ship_type": rng.choice(["Container", "Bulk carrier", "Tanker", "Tug", *TANKERS], count),
        "dwt_t": 0.007 * length_m**3 * rng.lognormal(0, 0.5, count),
        "teu": rng.uniform(100, 25_000, count),
        "capacity_cbm": rng.uniform(1000, 270_000, count),
        "power_kw": rng.uniform(500, 70_000, count),
        "design_speed_kn": rng.uniform(9, 22, count),
        "design_draught_m": rng.uniform(3, 22, count),
    }
    heard, ships = with_gaps(sent, 0.15), with_gaps(typed, 0.8)
    with warnings.catch_warnings(action="error"):
        fleet = fuel.estimate_particulars(heard, ships.sample(frac=1, random_state=0))
    return heard, ships, fleet


def test_every_listed_value_is_kept(drawn):
    _, ships, fleet = drawn
    for name in ships.columns.drop("ship_type"):
        given = ships[name].dropna()
        assert (fleet.loc[given.index, name] == given).all()
    exact = ships["ship_type"].dropna().loc[lambda types: types != "Tanker"]
    assert (fleet.loc[exact.index, "ship_type"] == exact).all()


def test_a_value_is_marked_exactly_when_it_was_not_given(drawn):
    heard, ships, fleet = drawn
    given = ships.assign(loa_m=heard["length_m"], beam_m=heard["beam_m"]).reindex(columns=NUMBERS)
    for name in NUMBERS:
        is_marked = fleet.apply(flags, axis=1).map({name}.issubset)
        assert (is_marked == (fleet[name].notna() & (fleet[name] != given[name]))).all(), name


def test_a_ship_has_fuel_and_a_range_exactly_when_no_reason_is_given(drawn):
    fleet = drawn[2]
    has_fuel = fleet["why_missing"] == ""
    with pytest.warns(fuel.LeftOutWarning):
        rates = fuel.hourly(at_sea(fleet).assign(sog_kn=8.0), fleet, fill=True)
    assert 200 < has_fuel.sum() < 550
    assert rates.index.equals(fleet.index[has_fuel])
    assert (rates["co2_kg_per_h"] > 0).all()
    assert (fleet["fuel_low"].notna() == has_fuel).all()


def test_each_range_holds_its_estimate(drawn):
    fleet = drawn[2].query("why_missing == ''")
    assert ((fleet["fuel_low"] > 0) & (fleet["fuel_low"] < 1) & (fleet["fuel_high"] > 1)).all()
    weighed = fleet.dropna(subset="dwt_t")
    assert weighed["dwt_t"].between(weighed["dwt_low_t"], weighed["dwt_high_t"]).all()
    guessed = weighed[weighed["assumed"].str.contains("dwt_t")]
    assert (guessed["dwt_low_t"] < guessed["dwt_high_t"]).all()


def test_a_ships_estimate_does_not_depend_on_the_others(drawn):
    heard, ships, fleet = drawn
    some = heard.sample(40, random_state=1)
    pd.testing.assert_frame_equal(fuel.estimate_particulars(some, ships), fleet.loc[some.index])


def test_the_tables_given_are_not_changed(drawn):
    heard, ships, _ = drawn
    copies = heard.copy(), ships.copy()
    fuel.estimate_particulars(heard, ships)
    pd.testing.assert_frame_equal(heard, copies[0])
    pd.testing.assert_frame_equal(ships, copies[1])

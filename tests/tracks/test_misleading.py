"""Small tracks that mislead, each standing for a kind of fault, with their known right results.

A right tonnage is the one that the undamaged track gives.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import ais, arrival, emissions, fuel, left_out, payload

INPUTS = Path(__file__).parents[1] / "inputs" / "misleading"
pytestmark = pytest.mark.filterwarnings("error")


def raw(name):
    return shipcalc.read_ais(INPUTS / f"{name}.csv")


def fixes(name):
    return ais.clean(raw(name))


def fleet(name="bulk"):
    return shipcalc.read_ships(INPUTS / f"{name}_fleet.csv")


def burnt(cleaned, ships=None, fill=ais.fill_gaps):
    return fuel.totals(fuel.hourly(fill(cleaned), fleet() if ships is None else ships, fill=True))


def tonnes(expected):
    return pytest.approx(expected, rel=0.025)


@pytest.mark.parametrize("without", [[], ["sog_kn"]])
def test_a_stale_status_at_speed_is_no_anchorage(without):
    track = fixes("anchor_status_at_speed").drop(columns=without)
    assert arrival.anchorages(track).empty
    assert ais.port_calls(track)["inferred"].all()


def test_a_gap_across_land_is_filled_by_sea():
    track = fixes("gap_across_land")
    (total,) = burnt(track).itertuples()
    assert (total.heard_h, total.filled_h) == (10.5, 60.5)
    assert total.fuel_t == pytest.approx(91.5, rel=0.05)  # The shortest way is a little too short.
    filled = ais.fill_gaps(track)
    assert not shipcalc.geography.on_land(filled["lat"], filled["lon"]).any()
    assert "route across land" in burnt(track, fill=ais.fill_hourly)["assumed"].item()


def test_a_gap_from_a_berth_is_a_stay_and_a_passage():
    (total,) = burnt(fixes("gap_from_berth")).itertuples()
    assert total.filled_h == 46.5
    assert 0.8 * 17.1 < total.main_t < 17.1  # It is the least that she can have done.


def test_a_ferry_is_not_sampled_by_her_timetable():
    track = fixes("ferry_timetable")
    (total,) = burnt(track, fleet("ferry")).itertuples()
    assert (total.main_t, total.fuel_t) == tonnes((8.0, 9.5))
    with pytest.warns(ais.TrackWarning, match="first fix of each hour"):
        ais.fill_hourly(track)


@pytest.mark.parametrize("without", [[], ["sog_kn"]])
def test_a_repeated_position_is_no_call(without):
    track = ais.clean(raw("repeated_last_position").drop(columns=without))
    assert list(track.attrs["left_out"]) == ["repeated position"]
    assert ais.port_calls(track)["port"].tolist() == ["Europoort"]
    assert burnt(track)["fuel_t"].item() == pytest.approx(51.4, rel=0.05)


def test_a_feed_that_freezes_for_good_gives_no_call():
    track = ais.clean(raw("repeated_last_position")[:73])
    assert ais.port_calls(track)["port"].tolist() == ["Europoort"]


@pytest.mark.parametrize("rows", [slice(None), slice(0, 41), slice(10, None)])
def test_a_stay_inland_gives_way_to_the_one_in_port(rows):
    track = ais.clean(raw("jammed_inland")[rows])
    assert track.attrs["left_out"] == {"far inland": 31}
    assert ais.port_calls(track, min_duration_h=5)["port"].tolist() == ["Bayrut"]


def test_a_stay_inland_with_nothing_to_refute_it_is_doubted():
    assert ais.port_calls(ais.clean(raw("jammed_inland")[10:41]))["doubt"].item() == "far inland"


@pytest.mark.parametrize(("factor", "unit"), [(1, "m/s"), (3.6, "km/h"), (2.237, "miles an hour")])
def test_speeds_in_another_unit_are_named_and_not_used(factor, unit):
    track = raw("speed_in_ms")
    with pytest.warns(ais.TrackWarning, match=unit):
        track = ais.clean(track.assign(sog_kn=factor * track["sog_kn"]))
    assert burnt(track)["fuel_t"].item() == tonnes(30.8)


def test_a_course_in_radians_is_named_and_not_used():
    track = raw("course_in_radians")
    with pytest.warns(ais.TrackWarning, match="seems to be in radians"):
        assert ais.clean(track)[["cog_deg", "heading_deg"]].isna().all(axis=None)
    track = track.drop(columns="heading_deg")
    with pytest.warns(ais.TrackWarning, match="not the direction"):
        assert ais.clean(track.assign(cog_deg=125.0))["cog_deg"].isna().all()
    assert (ais.clean(track.assign(cog_deg=305.0))["cog_deg"] == 305).all()


@pytest.mark.parametrize("without", [[], ["sog_kn"]])
def test_whole_degrees_give_no_stop(without):
    with pytest.warns(ais.TrackWarning, match="rounded"):
        track = ais.clean(raw("whole_degrees").drop(columns=without))
    assert list(track.attrs["left_out"]) == ["rounded position"]
    assert ais.stops(track).empty


def test_a_terminal_that_is_not_listed_still_has_its_cargo():
    (call,) = payload.cargo_per_call(fixes("unlisted_terminal"), fleet()).itertuples()
    assert (call.loaded_t, call.country) == (tonnes(78_200), "CN")
    assert pd.isna(call.port)


@pytest.mark.parametrize("listed", [["mmsi", "imo"], ["mmsi"]])
def test_a_borrowed_imo_number_does_not_bring_another_ships_engine(listed):
    ships = fleet("borrowed_imo")
    ships = ships.drop(columns=ships[["mmsi", "imo"]].columns.difference(listed))
    assert burnt(fixes("borrowed_imo"), ships)["fuel_t"][219900001] == tonnes(30.8)


@pytest.mark.parametrize("without", [[], ["status"]])
def test_berths_in_two_ports_are_two_calls(without):
    calls = payload.cargo_per_call(fixes("two_ports_one_call").drop(columns=without), fleet())
    assert calls["port"].tolist() == ["Vlissingen", "Ghent"]
    moved_t = (calls["loaded_t"] - calls["discharged_t"]).tolist()
    assert moved_t == pytest.approx([-76_854, 66_142], abs=1)


def test_a_call_is_placed_at_its_berth():
    (call,) = payload.cargo_per_call(fixes("anchors_after_sailing"), fleet()).itertuples()
    assert (call.port, call.country, round(call.discharged_t)) == ("Ghent", "BE", 76_854)


def test_a_draught_typed_for_the_pilot_counts_with_a_doubt():
    (call,) = payload.cargo_per_call(fixes("draught_for_the_pilot"), fleet()).itertuples()
    assert (round(call.discharged_t), call.doubt) == (71_491, "draught out retyped")


def test_a_late_receiver_does_not_lengthen_the_trip():
    (trip,) = ais.trips(fixes("late_receiver")).itertuples()
    assert (trip.distance_nm, trip.mean_speed_kn) == pytest.approx((171, 12.1), rel=0.02)


def test_a_berth_across_a_border_is_in_its_own_country():
    track = fixes("port_across_a_border")
    assert ais.port_calls(track)["country"].tolist() == ["TR", "EG"]
    assert left_out(emissions.annual_features(track, fleet()))["reason"].item() == "no EU trip"


def test_a_berth_right_at_a_border_is_unsure():
    campamento = fixes("port_across_a_border")[:24].assign(lat=36.17, lon=-5.37)
    assert ais.port_calls(campamento)["doubt"].item() == "country unsure"
    earlier = campamento.assign(time=campamento["time"] - pd.DateOffset(years=3))
    assert "country unsure" in emissions.annual_features(earlier, fleet())["assumed"].item()


@pytest.mark.parametrize("fill", [ais.fill_gaps, ais.fill_hourly])
def test_an_mmsi_that_passes_on_gives_a_total_for_each_hull(fill):
    track = fixes("mmsi_passed_on")
    totals = burnt(track, fleet("mmsi_passed_on"), fill)
    assert totals["imo"].tolist() == [9000003, 9000015]
    assert totals["fuel_t"].tolist() == pytest.approx([23.7, 4.5], rel=0.08)
    assert totals["filled_h"].sum() == 0
    assert ais.gaps(track).empty
    assert ais.trips(track).attrs["left_out"] == {"two hulls on one MMSI": 1}


@pytest.mark.parametrize("name", ["anchor_status_at_berth", "moored_status_at_anchor"])
def test_her_motion_tells_anchor_from_berth(name):
    (wait,) = arrival.waiting_calls(fixes(name), fleet()).itertuples()
    assert (wait.anchor_h, wait.heard_h, wait.port) == (20, 20, "Europoort")
    assert len(arrival.anchorages(fixes(name))) == 1


@pytest.mark.parametrize("without", [[], ["status"]])
def test_circles_at_a_berth_are_named_and_the_call_stands(without):
    with pytest.warns(ais.TrackWarning, match="positions run round a circle"):
        track = ais.clean(raw("circling_at_berth").drop(columns=without))
    (call,) = payload.cargo_per_call(track, fleet()).itertuples()
    assert (call.port, round(call.discharged_t), call.inferred) == ("Shanghai", 76_854, True)


def test_a_mistyped_mmsi_does_not_lose_the_ship():
    assert burnt(fixes("mmsi_mistyped_at_first"))["fuel_t"][219900001] == tonnes(23.7)


@pytest.mark.parametrize("fill", [ais.fill_gaps, ais.fill_hourly])
def test_a_ship_listed_by_her_later_mmsi_is_found_after_filling(fill):
    track = raw("mmsi_mistyped_at_first").replace({"mmsi": {291900001: 538001234}})
    assert burnt(ais.clean(track), fill=fill)["fuel_t"].item() == tonnes(23.7)


def test_two_periods_decades_apart_are_refused_at_once(track):
    hours = np.r_[np.arange(3), 175_000 + np.arange(3)]
    ships = pd.concat(track(hours, 0.0, mmsi=n) for n in range(1, 41))
    for fill in (ais.fill_hourly, ais.fill_gaps):
        with pytest.raises(ValueError, match="max_gap_h"):
            fill(ships, max_gap_h=np.inf)


def test_a_berth_is_told_from_an_anchor_without_a_compass():
    track = fixes("anchor_status_at_berth").drop(columns="heading_deg")
    jitter_deg = np.random.default_rng(0).normal(0, 3e-5, len(track))
    waits = arrival.waiting_calls(track.assign(lat=track["lat"] + jitter_deg), fleet())
    assert waits["anchor_h"].tolist() == [20]


def test_rounding_a_dense_track_loses_no_true_stay(track):
    hours = np.arange(0, 30, 1 / 60)
    sailed_nm = 12 * np.clip(hours - 13, 0, 4)
    dense = track(hours, 0.8 * sailed_nm, 0.6 * sailed_nm, sog_kn=12.0 * (abs(hours - 15) < 2))
    with pytest.warns(ais.TrackWarning, match="rounded"):
        cleaned = ais.clean(dense.round({"lat": 1, "lon": 1}))
    assert ais.stops(cleaned)["duration_h"].tolist() == pytest.approx([13, 13], abs=0.1)

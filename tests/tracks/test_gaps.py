"""What a ship did unheard, how it is filled, and how every result owns up to it."""

import numpy as np
import pandas as pd
import pytest

from shipcalc import ais, archive, arrival, fuel, geography, left_out, payload, simulate

SHIP = pd.DataFrame({"mmsi": [1], "ship_type": "Bulk carrier", "dwt_t": 82_000}).assign(
    power_kw=10_000, design_speed_kn=14.5, design_draught_m=14.4
)
BEFORE, AFTER = np.arange(0, 2.1, 0.5), np.arange(22, 24.1, 0.5)
HOURS = np.r_[BEFORE, AFTER]  # heard for two hours, silent for twenty, and heard for two
pytestmark = pytest.mark.filterwarnings("error")


def burnt(fixes, ships=SHIP):
    return fuel.totals(fuel.hourly(fixes, ships))


@pytest.mark.parametrize("with_speed", [True, False])
@pytest.mark.parametrize(
    ("east_nm", "sog_kn", "kind", "filled_as"),
    [
        (0 * HOURS, 0, "stayed", "stayed"),
        (12 * HOURS, 12, "passage", "passage"),
        (np.r_[12 * BEFORE, 24 - 12 * (AFTER - 22) + 2], 12, "unknown", None),
        (np.r_[0 * BEFORE, 12 * (AFTER - 17)], 12 * (HOURS > 2), "unknown", "stay and passage"),
    ],
)
def test_each_kind_of_gap_and_its_filling(track, east_nm, sog_kn, kind, filled_as, with_speed):
    fixes = track(HOURS, east_nm, **{"sog_kn": 1.0 * sog_kn} if with_speed else {})
    (gap,) = ais.gaps(fixes).itertuples()
    assert (gap.duration_h, gap.kind, gap.may_hide_call) == (20, kind, kind == "unknown")
    filled = ais.fill_gaps(fixes)
    assert set(filled["filled_as"][filled["filled"]]) == {filled_as} - {None}
    (total,) = burnt(filled).itertuples()
    hours = (5, 19, 0) if filled_as else (4, 0, 20)
    assert (total.heard_h, total.filled_h, total.uncounted_h) == hours
    assert len(left_out(filled)) == (filled_as is None)


def test_a_stay_and_a_passage_by_hand(track):
    fixes = track(HOURS, np.r_[0 * BEFORE, 12 * (AFTER - 17)], sog_kn=12.0 * (HOURS > 2))
    rows = ais.fill_gaps(fixes).query("filled")  # at hours 3 to 21; she must have sailed at 17
    assert rows["sog_kn"].tolist() == pytest.approx([0] * 14 + [12] * 5, abs=0.01)
    east_nm = (rows["lon"] + 30) * 60.0405
    assert east_nm.tolist() == pytest.approx([0] * 15 + [12, 24, 36, 48], abs=0.1)


@pytest.mark.parametrize(("way", "kind"), [(1, "in and out of a port"), (-1, "unknown")])
def test_coming_in_and_going_out_is_a_call_but_the_reverse_is_not(track, way, kind):
    off_nm = 18 + way * 5 * np.r_[1 - BEFORE, AFTER - 23]
    fixes = track(HOURS, 0.0, sog_kn=5.0).assign(lat=-20.31 + off_nm / 60, lon=118.57)
    assert ais.gaps(fixes)["kind"].item() == kind
    assert ais.port_calls(fixes).empty
    calls = ais.port_calls(fixes, unheard=True)
    found = calls[["port", "inferred", "heard_h"]].to_numpy().tolist()
    assert found == [["Port Hedland", True, 0]] * (way == 1)


def test_a_way_round_land_that_she_could_not_have_sailed_stays_open(track):
    def across_spain(hours):
        fixes = track([0, 0.5, hours, hours + 0.5], 0.0, sog_kn=12.0)
        return fixes.assign(lat=[44.1, 44, 36, 35.9], lon=[-8, -8, -3.5, -3.5])

    assert ais.fill_gaps(across_spain(65))["filled"].sum() == 64
    hasty = ais.fill_gaps(across_spain(44))  # The straight line would take only 12 kn.
    assert hasty.attrs["left_out"] == {"no way that she could have sailed": 1}
    assert not hasty["filled"].any()


def test_a_ship_heard_twice_at_speed_has_made_no_call(track):
    fixes = ais.clean(track([0, 30], [0, 0.3], sog_kn=[16.0, 14.0]).assign(lat=32.7, lon=-79.8))
    assert fixes["sog_kn"].tolist() == [16, 14]
    assert ais.port_calls(fixes, unheard=True).empty
    assert ais.stops(fixes, radius_nm=1)["inferred"].tolist() == [True]
    assert ais.port_calls(ais.fill_hourly(fixes))["inferred"].tolist() == [True]


def test_a_stay_and_an_anchorage_count_their_silences(track):
    fixes = track(HOURS, 0.0, sog_kn=0.0, status="at anchor")
    for found in (ais.stops(fixes), ais.stops(ais.fill_gaps(fixes)), arrival.anchorages(fixes)):
        assert found[["heard_h", "filled_h"]].to_numpy().tolist() == [[5, 19]]


@pytest.mark.parametrize(
    ("hours", "sog_kn", "why"),
    [
        ([0], 12.0, "heard only once"),
        ([0, 100], 12.0, "no two fixes close enough in time"),
    ],
)
def test_a_ship_without_a_total_has_a_reason(track, hours, sog_kn, why):
    (total,) = burnt(ais.fill_gaps(track(hours, 0.0, sog_kn=sog_kn))).itertuples()
    assert np.isnan(total.fuel_t) and total.why_missing == why


def test_a_ship_without_a_call_is_listed(track):
    fixes = track(HOURS, 12 * HOURS, sog_kn=12.0, draught_m=9.0)
    assert payload.cargo_per_call(fixes, SHIP).attrs["left_out"] == {"ship made no port call": 1}


def test_an_engine_set_to_zero_at_sea_is_flagged(track):
    box = SHIP.assign(ship_type="Container", teu=13_000, power_kw=68_000, design_speed_kn=25)
    rates = fuel.hourly(track([0, 1, 2], 0.0, sog_kn=[0, 8, 16], draught_m=14.4), box)
    assert (rates["main_kg_per_h"] > 0).tolist() == [False, False, True]
    assert rates["assumed"].str.contains("below 7% load").tolist() == [False, True, False]


@pytest.mark.parametrize("interval_h", [1 / 60, 1 / 6])
def test_a_ship_that_really_turns_back_keeps_every_fix(track, interval_h):
    hours = np.arange(0, 6, interval_h)
    to_and_fro_nm = 12 * np.abs((hours + 0.5) % 1 - 0.5)
    assert len(ais.clean(track(hours, to_and_fro_nm, sog_kn=12.0))) == len(hours)


def test_a_ship_that_circles_and_drifts_keeps_every_fix(track):
    hours = np.arange(0, 6, 1 / 60)
    fixes = track(hours, np.cos(8 * hours) + 0.5 * hours, np.sin(8 * hours), sog_kn=8.0)
    assert len(ais.clean(fixes)) == len(hours)


@pytest.mark.parametrize("lag_s", [97, 240, 480])
def test_two_clocks_do_not_lengthen_a_track_heard_every_minute(track, lag_s):
    hours = np.arange(600) / 60
    stamped = hours + lag_s / 3600 * (np.arange(600) % 2)
    cleaned = ais.clean(track(stamped, 12 * hours, sog_kn=12.0))
    assert ais.steps(cleaned)["distance_nm"].sum() == pytest.approx(120, rel=0.03)


def test_a_slip_of_the_static_report_makes_no_second_hull(track):
    imo = np.where(np.arange(20) % 7 == 3, 9000015, 9000003)
    assert len(ais.stops(track(np.arange(20), 0.0, sog_kn=0.0, imo=imo))) == 1


@pytest.fixture(scope="module", params=range(2))
def spoilt(request):
    ships = simulate.fleet(4, seed=request.param)
    faults = simulate.Faults(gaps=0.3, gap_h=12, spikes=0, shared_mmsi=0)
    ports = ["Europoort", "Gdansk", "Gijon"]
    whole, holed = (
        simulate.voyages(ships, days=30, ports=ports, faults=one, seed=request.param).ais
        for one in (None, faults)
    )
    return ships, whole, ais.clean(holed)


def test_filling_keeps_every_fix_and_comes_near_the_true_fuel(spoilt):
    ships, whole, holed = spoilt
    filled = ais.fill_gaps(holed)
    columns = ["mmsi", "time", "lat", "lon", "sog_kn"]
    real = filled.loc[~filled["filled"], columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(real, holed[columns])
    pd.testing.assert_frame_equal(ais.fill_gaps(filled), filled)
    pd.testing.assert_frame_equal(ais.gaps(filled), ais.gaps(holed))

    totals = burnt(filled, ships)
    span_h = holed.groupby("mmsi")["time"].agg(np.ptp) / pd.Timedelta(hours=1)
    np.testing.assert_allclose(totals[["heard_h", "filled_h", "uncounted_h"]].sum(axis=1), span_h)
    assert totals["filled_h"].sum() > 0.1 * span_h.sum()
    assert totals["fuel_t"].sum() == pytest.approx(burnt(whole, ships)["fuel_t"].sum(), rel=0.1)
    assert ais.steps(filled)["speed_kn"].max() < 25


def test_the_archive_gives_the_same_account(spoilt, tmp_path):
    ships, _, holed = spoilt
    archive.ingest(holed, tmp_path, progress=False)

    def fuel_totals(fixes):
        return burnt(ais.fill_gaps(fixes), ships)

    for step in (ais.gaps, ais.stops, ais.trips, arrival.anchorages, fuel_totals):
        stored = archive.apply(tmp_path, step, workers=1, progress=False)
        pd.testing.assert_frame_equal(stored, step(archive.read(tmp_path)))


def test_the_sea_route_round_iberia_is_as_long_as_its_capes_demand():
    # Finisterre, Roca, St Vincent and Tarifa: no ship can pass inside them.
    capes = np.array([(42.88, -9.27), (38.78, -9.5), (37.02, -9.0), (36.0, -5.61)])
    corners = np.vstack([(43.5, -9.5), capes, (36.2, -3.5)])
    route = geography.sea_route(*corners[0], *corners[-1])
    assert 1 < geography.length_nm(route) / geography.length_nm(corners) < 1.1

"""Anchorages, calls and distances against planted truth."""

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import arrival, real, simulate

START = pd.Timestamp("2019-03-01", tz="UTC")
SAIL, ANCHOR, MOORED = "under way using engine", "at anchor", "moored"
SHIPS = pd.DataFrame(
    {"mmsi": [1, 2], "imo": [9000003, 9000015], "ship_type": ["Oil tanker", "Container"]}
).assign(power_kw=5000, design_speed_kn=14)
VOYAGE = [(4, 0, MOORED), (12, 8, SAIL), (12, 12, SAIL), (10, 0, ANCHOR), (1, 6, SAIL)]
BERTH = (20, 0, MOORED)


def at(hours):
    return START + pd.Timedelta(hours=hours)


def track(*legs, mmsi=1):
    """Due north through the Atlantic, a fix every half hour. A leg is (hours, knots, status)."""
    hours, knots, status = zip(*legs, strict=True)
    counts = (2 * np.array(hours)).astype(int)
    speed = np.repeat(np.array(knots, float), counts)
    return pd.DataFrame(
        {
            "mmsi": mmsi,
            "time": pd.date_range(START, periods=len(speed), freq="30min"),
            "lat": 40 + (np.cumsum(speed) - speed) / 2 / 60.0405,
            "lon": -20.0,
            "sog_kn": speed,
            "status": np.repeat(status, counts),
        }
    )


def log(hours, **more):
    return pd.DataFrame({"imo": [9000003], "port": "Here", "arrival": at(hours), **more})


def test_an_anchorage_and_the_speeds_before_it():
    (found,) = arrival.anchorages(track(*VOYAGE, BERTH)).itertuples()
    assert (found.start, found.end, found.anchor_h) == (at(28), at(38), 10)
    assert (found.speed_kn, found.speed_24h_kn, found.observed_h) == (12, 10, 11.5)


def test_position_ends_an_anchorage_and_status_does_not():
    early = track((2, 10, SAIL), (1, 0, ANCHOR), (5, 0, SAIL), (2, 10, SAIL))
    forgotten = track((2, 10, SAIL), (6, 0, ANCHOR), (2, 10, ANCHOR))
    assert arrival.anchorages(early).anchor_h.tolist() == [6]
    found = arrival.anchorages(forgotten)
    assert found.anchor_h.tolist() == [6]
    assert found.attrs["left_out"] == {"shorter than 0.5 h": 3}


def test_the_mile_is_measured_from_the_first_position():
    dragging = track((1, 10, SAIL), (1, 0.3, ANCHOR), (9, 0.3, SAIL))
    assert arrival.anchorages(dragging).anchor_h.tolist() == [3]


def test_a_long_stay_across_the_date_line():
    fixes = track((400, 0, ANCHOR), (1, 10, SAIL))
    fixes["lon"] = np.resize([179.999, -179.999], len(fixes))
    assert arrival.anchorages(fixes).anchor_h.tolist() == [400]


def test_a_long_silence_ends_an_anchorage():
    fixes = track((60, 0, ANCHOR)).drop(range(11, 100))
    assert arrival.anchorages(fixes).anchor_h.tolist() == [5, 9.5]
    assert arrival.anchorages(fixes, max_gap_h=np.inf).anchor_h.tolist() == [59.5]


def test_time_in_the_last_port_does_not_lower_the_speed():
    fixes = track((9, 0, MOORED), (3, 12, SAIL), (5, 0, ANCHOR))
    assert arrival.anchorages(fixes).speed_kn[0] == 12
    assert arrival.anchorages(fixes, under_way_kn=0).speed_kn[0] == 3


def test_speed_comes_from_positions_where_it_is_missing():
    fixes = track((14, 12, SAIL), (5, 0, ANCHOR)).drop(columns="sog_kn")
    assert arrival.anchorages(fixes).speed_kn[0] == pytest.approx(12, abs=0.01)


def test_a_detected_call_with_the_distance_of_its_track():
    (call,) = arrival.waiting_calls(track(*VOYAGE, BERTH), SHIPS).itertuples()
    assert (call.arrival, call.anchor_h, call.distance_from) == (at(39), 10, "track")
    assert call.distance_nm == pytest.approx(96 + 144 + 6, abs=0.1)


@pytest.mark.parametrize(
    ("fixes", "calls", "reason"),
    [
        (track(*VOYAGE), None, "no call within 48 h"),
        (track(*VOYAGE), log(86.5), "no call within 48 h"),
        (track(*VOYAGE), log(20), "no call within 48 h"),
        (track(*VOYAGE), log(27, departure=at(40)), "during a port call"),
        (track(*VOYAGE, BERTH, mmsi=2), None, "not a tramp type"),
        (track(*VOYAGE, BERTH, mmsi=3), None, "not in the fleet list"),
        (track(*VOYAGE[3:], BERTH), None, "no speed before anchoring"),
    ],
)
def test_anchorages_left_out(fixes, calls, reason):
    result = arrival.waiting_calls(fixes, SHIPS, calls)
    assert result.empty
    assert shipcalc.left_out(result).reason.tolist() == [reason]


def test_the_48_hours_run_from_the_end_of_the_anchorage():
    assert len(arrival.waiting_calls(track(*VOYAGE), SHIPS, log(86))) == 1


def test_other_types_on_request():
    fixes = track(*VOYAGE, BERTH, mmsi=2)
    assert len(arrival.waiting_calls(fixes, SHIPS, ship_types=["container"])) == 1


def test_a_berth_within_the_mile_adds_no_waiting():
    fixes = track(*VOYAGE[:4], (0.5, 1.5, SAIL), BERTH)
    assert arrival.anchorages(fixes).anchor_h[0] == 30
    assert arrival.waiting_calls(fixes, SHIPS).anchor_h.tolist() == [10.5]


def test_a_call_counts_once():
    shifted = arrival.waiting_calls(track(*VOYAGE, (5, 0, ANCHOR), (1, 6, SAIL), BERTH), SHIPS)
    assert shifted[["anchor_h", "speed_kn"]].to_numpy().tolist() == [[15, 12]]
    assert shifted.distance_nm[0] == pytest.approx(96 + 144 + 6 + 6, abs=0.1)
    legs = [*VOYAGE, (13, 11, SAIL), (5, 0, ANCHOR), (1, 6, SAIL), BERTH]
    moved_on = arrival.waiting_calls(track(*legs), SHIPS)
    assert moved_on[["anchor_h", "speed_kn"]].to_numpy().tolist() == [[5, 11]]
    assert moved_on.attrs["left_out"] == {"anchored again before the call": 1}


def test_only_time_heard_under_way_is_observed():
    halted = track((2, 12, SAIL), (8, 0, SAIL), (2, 12, SAIL), (5, 0, ANCHOR))
    assert arrival.anchorages(halted).observed_h[0] == 3
    unheard = track((12, 12, SAIL), (5, 0, ANCHOR)).drop(range(3, 21))
    assert arrival.anchorages(unheard).observed_h[0] == 3


def test_fixes_that_cannot_be_placed_are_counted():
    fixes = track(*VOYAGE, BERTH).astype({"mmsi": "Int64"})
    fixes.loc[[3, 4], "lat"], fixes.loc[5, "time"], fixes.loc[6, "mmsi"] = np.nan, pd.NaT, pd.NA
    counts = {"fix with no lat": 2, "fix with no mmsi": 1, "fix with no time": 1}
    assert arrival.anchorages(fixes).attrs["left_out"] == counts
    assert arrival.waiting_calls(fixes, SHIPS).attrs["left_out"] == counts


def test_a_shift_inside_the_port_is_no_call_that_waited():
    fixes = track(*VOYAGE, BERTH, (1, 6, SAIL), (8, 0, ANCHOR), (1, 6, SAIL), BERTH)
    calls = arrival.waiting_calls(fixes, SHIPS)
    assert calls.anchor_h.tolist() == [10]
    assert calls.attrs["left_out"] == {"shift inside the port": 1}


@pytest.mark.parametrize(
    ("wait", "unheard", "hours"),
    [
        ([(200, 0, ANCHOR), (5, 1.5, SAIL), (200, 0, ANCHOR)], [], 401),
        ([(400, 0, ANCHOR)], range(257, 456), 300),
    ],
)
def test_a_very_long_wait_keeps_its_hours_and_its_approach(wait, unheard, hours):
    fixes = track(*VOYAGE[:3], *wait, VOYAGE[-1], BERTH).drop(unheard)
    calls = arrival.waiting_calls(fixes, SHIPS)
    assert calls[["anchor_h", "speed_kn"]].to_numpy().tolist() == [
        [pytest.approx(hours, abs=1), 12]
    ]


def test_a_lapse_of_status_beside_a_port_is_no_berth():
    fixes = track(*VOYAGE[:3], (2, 0, ANCHOR), (60, 0, SAIL), (1, 6, SAIL), BERTH)
    port = shipcalc.geography.find_port("Visby").iloc[0]
    fixes = fixes.assign(lat=fixes.lat - fixes.lat[60] + port.lat, lon=port.lon)
    assert arrival.waiting_calls(fixes, SHIPS).anchor_h.tolist() == [62]


@pytest.mark.parametrize(
    ("fixes", "reason", "assumed"),
    [
        (track(*VOYAGE[:4]), "still at anchor when last heard", 1),
        (
            track(*VOYAGE, BERTH, (60, 12, SAIL)).drop(range(78, 118)),
            "out of range before any call",
            1,
        ),
        (track(*VOYAGE, (60, 12, SAIL)), "no call within 48 h", 0),
        (track(*VOYAGE, (60, 12, SAIL), BERTH), "no call within 48 h", 0),
        (track(*VOYAGE[:4]).iloc[:57], "heard too briefly to time", 0),
    ],
)
def test_an_unheard_call_is_told_from_no_call(fixes, reason, assumed):
    assert arrival.waiting_calls(fixes, SHIPS).attrs["left_out"] == {reason: 1}
    calls = arrival.waiting_calls(fixes, SHIPS, assume_call=True)
    assert calls.assumed.tolist() == ["port call"] * assumed


def test_an_anchorage_long_before_a_call_did_not_wait_for_it():
    fixes = track(*VOYAGE, (60, 12, SAIL), (5, 0, ANCHOR), (1, 6, SAIL), BERTH)
    assert arrival.waiting_calls(fixes, SHIPS).attrs["left_out"] == {"no call within 48 h": 1}


@pytest.mark.parametrize("hours", [26, 28, 28.5, 39])
@pytest.mark.parametrize("berth", [[], [BERTH]])
def test_a_time_of_arrival_does_not_end_the_wait(hours, berth):
    port_log = log(hours, departure=at(59)).rename(columns={"arrival": "ATA"})
    assert not arrival.read_port_calls(port_log).at_berth[0]
    assert arrival.waiting_calls(track(*VOYAGE, *berth), SHIPS, port_log).anchor_h.tolist() == [10]


@pytest.mark.parametrize("header", ["ATA", "Arrival"])
def test_the_time_of_berthing_is_preferred(header):
    calls = arrival.read_port_calls(log(28, ATB=at(39)).rename(columns={"arrival": header}))
    assert (calls.arrival[0], calls.at_berth[0]) == (at(39), True)


@pytest.mark.parametrize(
    "columns", [{"arrival": "Made fast"}, {"arrival": "made_fast"}, {"Made fast": "arrival"}]
)
def test_a_column_named_as_the_arrival_is_the_time_of_berthing(columns):
    port_log = log(28).rename(columns={"arrival": "Made fast"})
    assert arrival.read_port_calls(port_log, columns=columns).at_berth[0]


def test_the_kiel_canal_is_open_to_ships_that_fit():
    # The canal is 98.6 km, or 53 nm, from Brunsbüttel to Holtenau.
    through, around = arrival.sea_distance_nm(53.89, 9.14, 54.37, 10.15, kiel_canal=[True, False])
    assert through == pytest.approx(53, abs=8) and around > 450
    fixes = track(*VOYAGE[1:]).assign(lat=lambda fixes: fixes.lat + 11, lon=19.0)
    shallow, deep = (
        arrival.waiting_calls(fixes.assign(draught_m=m), SHIPS, log(35, from_port="DEHAM"))
        for m in (7, 12)
    )
    assert deep.distance_nm[0] - shallow.distance_nm[0] > 250


def test_a_log_with_dates_alone():
    # She anchors at 04:00 and berths at 15:00 on the day that the log names.
    dates = arrival.read_port_calls(log(0, arrival="2019-03-02"), time_zone="Europe/Stockholm")
    assert arrival.waiting_calls(track(*VOYAGE), SHIPS, dates).anchor_h.tolist() == [10]


@pytest.mark.parametrize(
    ("more", "source", "distance"),
    [
        ({"distance_nm": 700, "from_port": "Lisboa"}, "given", 700),
        ({"distance_nm": 0}, "none", np.nan),
        ({"from_port": "Atlantis"}, "origin not recognised", np.nan),
        ({"from_port": "Portland"}, "origin not recognised", np.nan),
    ],
)
def test_where_a_distance_comes_from(more, source, distance):
    calls = arrival.waiting_calls(track(*VOYAGE[1:]), SHIPS, log(35, **more))
    assert calls.distance_from[0] == source
    np.testing.assert_equal(calls.distance_nm[0], distance)


@pytest.mark.parametrize("origin", ["NLRTM", "nl rtm", "Rotterdam", "Rotterdam, NL"])
def test_a_sea_route_from_the_previous_port(origin):
    calls = arrival.waiting_calls(track(*VOYAGE[1:]), SHIPS, log(35, from_port=origin))
    assert calls.distance_from[0] == "sea route"
    straight = shipcalc.geography.distance_nm(51.9, 4.5, calls.lat[0], calls.lon[0])
    assert straight < calls.distance_nm[0] < 1.3 * straight


def test_sea_routes_go_round_land_and_across_the_date_line():
    # Bilbao to Barcelona is 250 nm as the crow flies, and right round Iberia by sea.
    lat1 = pd.Series([43.35, 35.4, np.nan], index=list("abc"))
    nm = arrival.sea_distance_nm(lat1, [-3.05, 139.7, 0], [41.35, 37.8, 0], [2.17, -122.4, 0])
    assert 1200 < nm["a"] < 1600
    assert 1 < nm["b"] / shipcalc.geography.distance_nm(35.4, 139.7, 37.8, -122.4) < 1.1
    assert np.isnan(nm["c"])


@pytest.mark.parametrize(("unheard_kn", "distance"), [(12, 486), (0, np.nan)])
def test_a_gap_spoils_the_distance_only_if_it_could_hide_a_call(unheard_kn, distance):
    legs = [(4, 0, MOORED), (8, 12, SAIL), (20, unheard_kn, SAIL), *VOYAGE[2:], BERTH]
    calls = arrival.waiting_calls(track(*legs).drop(range(24, 65)), SHIPS)
    assert calls.distance_nm[0] == pytest.approx(distance, abs=0.1, nan_ok=True)


@pytest.mark.parametrize("fixes", [track((5, 10, SAIL)), track((5, 10, SAIL)).iloc[:0]])
def test_nothing_to_find(fixes):
    saved = arrival.savings(arrival.waiting_calls(fixes, SHIPS))
    assert saved.empty
    assert arrival.summarise(saved, by="port").empty


@pytest.mark.parametrize(
    ("fixes", "options", "message"),
    [
        (track(*VOYAGE).drop(columns="status"), {}, "status"),
        (track(*VOYAGE).assign(status=None), {}, "no navigational status"),
        (track(*VOYAGE).assign(time="noon"), {}, "time"),
        (track(*VOYAGE), {"radius_nm": -1}, "radius_nm"),
        (track(*VOYAGE), {"within_h": np.nan}, "within_h"),
    ],
)
def test_bad_input_is_named(fixes, options, message):
    with pytest.raises(ValueError, match=message):
        arrival.waiting_calls(fixes, SHIPS, **options)


def test_a_log_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "calls.csv"
    path.write_text(
        "Calls in March\n\nIMO No;Port;ATA;Last port;Distance (km)\n"
        "9000003;Gävle;14.03.2019 08:30;Riga;926,0\n;Gävle;15.03.2019 09:00;Riga;\n",
        encoding="utf-16",
    )
    calls = arrival.read_port_calls(path, time_zone="Europe/Stockholm")
    assert calls[["imo", "port", "from_port"]].to_numpy().tolist() == [[9000003, "Gävle", "Riga"]]
    assert calls.arrival[0] == pd.Timestamp("2019-03-14 07:30Z")
    assert calls.distance_nm[0] == pytest.approx(500)
    assert calls.attrs["left_out"] == {"no imo or mmsi": 1}


def test_the_log_of_one_port_need_not_name_it():
    calls = arrival.waiting_calls(track(*VOYAGE), SHIPS, log(39).drop(columns="port"))
    assert calls.anchor_h.tolist() == [10]


def test_a_log_must_name_its_ships():
    with pytest.raises(ValueError, match="imo or an mmsi"):
        arrival.read_port_calls(log(1).drop(columns="imo"))


def test_real_shifts_and_brief_approaches_at_singapore_save_nothing_known(outside):
    outside("singapore")
    fixes = shipcalc.ais.clean(real.singapore())
    ships = fixes[["imo"]].drop_duplicates().assign(ship_type="Tanker")
    calls = arrival.waiting_calls(fixes, ships.assign(power_kw=9000, design_speed_kn=14.5))
    assert len(calls) > 10 and calls.attrs["left_out"]["shift inside the port"] > 15
    assert arrival.savings(calls).fuel_saved_t.isna().mean() > 0.9


def test_real_anchorages_are_also_stops(santa_barbara):
    fixes = shipcalc.ais.clean(santa_barbara)
    found = arrival.anchorages(fixes).query("anchor_h >= 3")
    middle = found.assign(time=found.start + (found.end - found.start) / 2)
    assert len(found) >= 5
    assert (shipcalc.ais.locate(middle, shipcalc.ais.stops(fixes)) >= 0).mean() > 0.9
    assert found.speed_kn.dropna().between(1, 25).all()


@pytest.fixture(scope="module")
def ships():
    return simulate.fleet(12, ship_type=["Oil tanker", "General cargo"], dwt_t=(3000, 30_000))


def sail(ships, faults, interval_min=10):
    ports = simulate.ports().query("country == 'SE'").port.tolist()
    return simulate.voyages(ships, days=30, interval_min=interval_min, ports=ports, faults=faults)


@pytest.fixture(scope="module")
def fully_heard(ships):
    fixes = sail(ships, None).ais
    return fixes, arrival.savings(arrival.waiting_calls(fixes, ships), within_voyage=True)


def test_planted_waits_are_recovered(ships):
    sim = sail(ships, None, interval_min=3)  # sparse fixes cut the corners of a route
    calls = arrival.waiting_calls(sim.ais, ships)
    legs = sim.legs[sim.legs.complete & (sim.legs.anchor_h > 1)]
    legs = legs[legs.end < sim.ais.time.max() - pd.Timedelta(hours=3)]
    rows = shipcalc.ais.locate(calls.assign(time=calls.start), legs)
    assert sorted(rows[rows >= 0]) == list(range(len(legs))) and len(legs) > 20
    found, truth = calls[rows >= 0], legs.iloc[rows[rows >= 0]]
    np.testing.assert_allclose(found.anchor_h, truth.anchor_h, atol=0.5)
    known = found.distance_nm.notna().to_numpy()
    assert known.mean() > 0.9
    np.testing.assert_allclose(found.distance_nm[known], truth.distance_nm[known], rtol=0.03)
    planted = sim.stops[sim.stops.kind == "anchor"]
    assert (shipcalc.ais.locate(calls.assign(time=calls.start), planted) >= 0).all()


@pytest.mark.parametrize("seed", range(3))
def test_with_data_taken_away_an_answer_stays_in_bounds_or_goes_missing(ships, fully_heard, seed):
    (fixes, whole), rng = fully_heard, np.random.default_rng(seed)
    spell = (fixes.time - fixes.time.min()) // pd.Timedelta(hours=[2, 5, 9][seed])
    heard = fixes[(rng.random(spell.max() + 1) < 0.6)[spell]]
    found = arrival.waiting_calls(heard, ships, assume_call=True)
    every = arrival.anchorages(heard)
    assert len(found) + len(shipcalc.left_out(found)) == len(every) + len(shipcalc.left_out(every))

    part = arrival.savings(found, within_voyage=True)
    rows = shipcalc.ais.locate(part.assign(time=part.start), whole)
    assert part.assumed[rows < 0].str.contains("port call").all()
    part, truth = part[rows >= 0], whole.iloc[rows[rows >= 0]].set_axis(part.index[rows >= 0])
    assert (part.anchor_h <= truth.anchor_h).all()
    assert not (truth.anchor_h > part.anchor_h + part.unheard_before_h + part.unheard_after_h).any()
    known = part.fuel_saved_t.notna()
    assert known.sum() > 8 and ((part.why_missing == "") == known).all()
    np.testing.assert_allclose(part.speed_kn[known], truth.speed_kn[known], rtol=0.15)


@pytest.mark.parametrize("horizon_nm", [15, 40, 150])
def test_one_receiver_gives_nearly_the_same_saving_or_none(ships, fully_heard, horizon_nm):
    fixes, whole = fully_heard
    busiest = whole[whole.port == whole.port.mode()[0]]
    away_nm = shipcalc.geography.distance_nm(fixes.lat, fixes.lon, *busiest[["lat", "lon"]].mean())
    part = arrival.savings(arrival.waiting_calls(fixes[away_nm < horizon_nm], ships))
    pairs = part.merge(whole, on=["mmsi", "start"], suffixes=("", "_true"))
    known = pairs.dropna(subset="fuel_saved_t")
    assert len(pairs) >= len(busiest) and known.empty == (horizon_nm < 50)
    np.testing.assert_allclose(known.fuel_saved_t, known.fuel_saved_t_true, rtol=0.2, atol=0.1)


def test_missing_particulars_give_no_estimate_or_a_flag(ships, fully_heard):
    fixes, whole = fully_heard
    holed = ships.assign(power_kw=ships.power_kw.mask(ships.index % 2 == 0))
    lacking = whole.mmsi.isin(holed.mmsi[holed.power_kw.isna()])
    bare, filled = (
        arrival.savings(arrival.waiting_calls(fixes, listed), within_voyage=True)
        for listed in (holed, shipcalc.fuel.fill_particulars(holed))
    )
    pd.testing.assert_series_equal(bare.fuel_saved_t, whole.fuel_saved_t.mask(lacking))
    assert (bare.why_missing[lacking] == "no power_kw").all() and lacking.any()
    assert (filled.assumed.str.contains("power_kw") | filled.fuel_saved_t.isna())[lacking].all()


def test_a_ship_does_not_depend_on_the_others_or_on_row_order(ships):
    fixes = shipcalc.ais.clean(sail(ships, simulate.Faults()).ais)
    together = arrival.waiting_calls(fixes.sample(frac=1, random_state=0), ships)
    assert together.mmsi.nunique() > 5
    for mmsi in ships.mmsi[::3]:
        alone = arrival.waiting_calls(fixes[fixes.mmsi == mmsi], ships)
        own = together[together.mmsi == mmsi].reset_index(drop=True)
        pd.testing.assert_frame_equal(alone, own, check_exact=True)


def test_the_code_for_no_speed_is_not_averaged():
    fixes = track(*VOYAGE, BERTH)
    fixes.loc[45, "sog_kn"] = 102.3
    assert arrival.anchorages(fixes).speed_kn.item() == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize(
    ("status", "ship_type"), [("Anchored", "Bulker"), ("1", "Tanker"), ("AT_ANCHOR", "Dry bulk")]
)
def test_other_words_for_the_status_and_the_type(status, ship_type):
    fixes = track(*VOYAGE, BERTH).replace({"status": {ANCHOR: status}})
    assert arrival.waiting_calls(fixes, SHIPS.assign(ship_type=ship_type)).anchor_h.tolist() == [10]


def test_a_log_by_imo_says_so_when_the_ship_has_none():
    calls = arrival.waiting_calls(track(*VOYAGE, BERTH), SHIPS.drop(columns="imo"), log(39))
    assert calls.attrs["left_out"] == {"no imo to match with the port log": 1}

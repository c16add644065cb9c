"""Cargo from tracks with holes in them: right, missing or flagged."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from shipcalc import ais as tracks
from shipcalc import geography, left_out, payload, read_ais, read_ships, simulate

INPUTS = Path(__file__).parents[1] / "inputs" / "methods"
LOADED_T = 172_260


def read(name):
    return read_ais(INPUTS / f"{name}.csv"), read_ships(INPUTS / f"{name}_fleet.csv")


@pytest.fixture(scope="module")
def visits():
    """Three visits to Port Hedland, in at 9 m and out at 18 m, and silence between."""
    return read("one_receiver")


@pytest.mark.parametrize("ballast_m", [9, 11.1, 11.2, 12])
@pytest.mark.parametrize("moved", ["loaded_t", "discharged_t"])
def test_one_receiver_sees_every_export_and_import(visits, ballast_m, moved):
    ais, ships = visits
    laden = (ais.draught_m == 18) == (moved == "loaded_t")
    calls = payload.cargo_per_call(ais.assign(draught_m=np.where(laden, 18, ballast_m)), ships)
    assert calls[moved].tolist() == pytest.approx([LOADED_T] * 3, abs=1)
    assert set(calls.doubt) == {"" if ballast_m == 9 else "ballast or part cargo"}


@pytest.mark.parametrize("fixed_m", [7, 14, 18])
def test_cargo_never_jumps_without_a_doubt(visits, fixed_m):
    ais, ships = visits
    ais, swept = ais[:76], np.arange(60, 209) / 10
    fleet = pd.concat(
        ais.assign(mmsi=n, draught_m=np.where(ais.draught_m == 18, fixed_m, draught_m))
        for n, draught_m in enumerate(swept, 1)
    )
    listed = ships.loc[[0] * len(swept)].assign(mmsi=np.arange(len(swept)) + 1)
    calls = payload.cargo_per_call(fleet, listed)
    moved_t = calls.loaded_t + calls.discharged_t
    jumps = moved_t.fillna(0).diff().abs() > 7_000  # the half metre that counts as no change
    assert len(calls) == len(swept)
    assert jumps.any()
    assert (calls.doubt[jumps | jumps.shift(-1, fill_value=False)] != "").all()
    assert moved_t.max() <= 180_000


def test_a_berth_that_is_not_heard_is_still_a_call(visits):
    ais, ships = visits
    calls = payload.cargo_per_call(ais[ais.sog_kn > 1], ships)
    assert calls.loaded_t.tolist() == pytest.approx([LOADED_T] * 3, abs=1)
    assert set(zip(calls.port, calls.doubt, strict=True)) == {("Port Hedland", "stay not heard")}


def test_a_silence_between_leaving_and_returning_is_no_call(visits):
    ais, ships = visits
    near = ais[geography.distance_nm(ais.lat, ais.lon, -20.31, 118.57) < 28]
    visit = (near.time.diff() > pd.Timedelta("5D")).cumsum()
    calls = payload.cargo_per_call(near.assign(time=near.time - visit * pd.Timedelta("30D")), ships)
    assert calls.loaded_t.tolist() == pytest.approx([LOADED_T] * 3, abs=1)


def test_the_next_visit_never_gives_the_draught_out(visits):
    ais, ships = visits
    calls = payload.cargo_per_call(ais[ais.draught_m == 9], ships)
    assert calls.empty
    assert left_out(calls).draught_out_m.isna().tolist() == [True] * 3


def test_a_draught_not_retyped_gives_a_missing_cargo_and_total(visits):
    ais, ships = visits
    calls = payload.cargo_per_call(
        ais.assign(draught_m=ais.draught_m.mask(ais.index < 76, 9)), ships
    )
    monthly = payload.flows(calls)
    assert calls.doubt[0] == "draught not retyped"
    assert monthly.loaded_t.isna().tolist() == [True, False, False]
    assert monthly.unknown.tolist() == [1, 0, 0]
    assert monthly.doubtful_t[1] == monthly.loaded_t[1]


def test_a_draught_unchanged_since_the_last_visit_is_not_believed(visits):
    ais, ships = visits
    second = ais.index.isin(range(76, 152))
    stale = ais.draught_m.mask(second, ais.draught_m.map({9: 18, 18: 17.8}))
    calls = payload.cargo_per_call(ais.assign(draught_m=stale), ships)
    assert calls.loaded_t.isna().tolist() == [False, True, False]


def test_a_transfer_at_sea_is_not_put_down_to_the_port(visits):
    ais, ships = visits
    ais = ais[:76].assign(draught_m=9.0)
    hours = pd.to_timedelta(np.arange(1, 13), unit="h")
    offshore = ais.iloc[[-1] * 12].assign(time=ais.time.max() + hours, sog_kn=0.0)
    offshore["draught_m"] = [9.0] * 9 + [18.0] * 3
    calls = payload.cargo_per_call(pd.concat([ais, offshore]), ships)
    assert calls.loaded_t.isna().tolist() == [True]


@pytest.mark.parametrize("listed_by", [{}, {"imo": None, "mmsi": 538000101}])
def test_a_hull_that_changes_her_mmsi_in_port(listed_by):
    ais, ships = read("mmsi_change")
    calls = payload.cargo_per_call(tracks.clean(ais), ships.assign(**listed_by))
    assert calls.discharged_t.tolist() == pytest.approx([76_900], abs=100)
    assert calls.attrs["left_out"] == {"track begins or ends in port": 2}


def test_a_hull_listed_under_both_her_mmsis_takes_the_first_entry():
    ais, ships = read("mmsi_change")
    first = ships.drop(columns="imo").assign(mmsi=219000101)
    later = first.assign(mmsi=538000101, dwt_t=first.dwt_t - 500)
    calls = payload.cargo_per_call(tracks.clean(ais), pd.concat([later, first]))
    assert calls.discharged_t.tolist() == pytest.approx([76_900], abs=100)


def test_a_real_tanker_whose_berth_is_not_heard(santa_barbara):
    ais = tracks.clean(santa_barbara.query("mmsi == 538090175"))
    ship = {"mmsi": 538090175, "ship_type": "Tanker", "dwt_t": 158_000, "loa_m": 274, "beam_m": 48}
    (call,) = payload.cargo_per_call(ais, pd.DataFrame([ship])).itertuples()
    assert (call.draught_in_m, call.draught_out_m) == (15.5, 10.2)
    assert 125_000 < call.discharged_t < 145_000
    assert call.doubt == "ballast or part cargo"


NO_FAULTS = dict.fromkeys(["spikes", "gaps", "shared_mmsi", "stale_draught", "stale_status"], 0)
HEDLAND, QINGDAO = (-20.31, 118.57), (36.03, 120.27)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("faults", "least_found"),
    [
        ({"receiver": HEDLAND}, 0.95),
        ({"receiver": QINGDAO}, 0.95),
        ({"receiver": HEDLAND, "late_draught_h": 12}, 0),
        ({"receiver": QINGDAO, "stale_draught": 0.3}, 0.3),
        ({"late_draught_h": 30}, 0.95),
        ({"long_gaps": 1}, 0.6),
        ({"gaps": 0.4, "gap_h": 48}, 0.4),
        ({"changed_mmsi": 1}, 0.95),
        ({"missing_particulars": 0.5}, 0.95),
        ({"stale_draught": 0.3}, 0.3),
    ],
    ids=str,
)
def test_with_data_taken_away_a_cargo_is_right_missing_or_flagged(faults, least_found, seed):
    fleet = simulate.fleet(6, dwt_t=(150_000, 210_000), seed=seed)
    world = simulate.voyages(
        fleet,
        days=150,
        interval_min=60,
        load_ports=["Port Hedland"],
        discharge_ports=["Qingdao Gang"],
        faults=simulate.Faults(**NO_FAULTS | faults),
        seed=seed,
    )
    calls = payload.cargo_per_call(world.ais, world.ships)
    berths = world.stops.query("kind == 'berth' and complete")
    if "receiver" in faults:
        berths = berths[geography.distance_nm(berths.lat, berths.lon, *faults["receiver"]) < 40]
    marked = pd.merge_asof(
        calls.sort_values("end"),
        berths[["mmsi", "end", "cargo_change_t"]].sort_values("end"),
        on="end",
        by="mmsi",
        direction="nearest",
    )
    estimate_t = marked.loaded_t - marked.discharged_t
    right = (estimate_t / marked.cargo_change_t - 1).abs() < np.where(marked.assumed, 0.12, 0.05)
    assert len(calls) > 0
    assert (right | (marked.doubt != "")).all()
    assert not (estimate_t.abs() > marked.mmsi.map(fleet.set_index("mmsi").dwt_t)).any()
    assert right.sum() >= least_found * len(berths)

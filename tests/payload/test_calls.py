import numpy as np
import pandas as pd
import pytest

from shipcalc import ais as tracks
from shipcalc import left_out, payload, simulate

SHIP = {"mmsi": 1, "dwt_t": 180_000, "loa_m": 292, "beam_m": 45, "design_draught_m": 18.2}
START = pd.Timestamp("2021-01-31", tz="UTC")
STORES_T = 5_400


def one_call(before, after, ships=(SHIP,), **options):
    """Hourly draughts on either side of a stay of one message."""
    draughts = np.array([*before, 13, *after], dtype=float)
    time = START + pd.to_timedelta(np.arange(len(draughts)), unit="h")
    ais = pd.DataFrame({"mmsi": 1, "imo": 9000003, "time": time, "draught_m": draughts})
    call = pd.DataFrame({"mmsi": [1], "start": time[len(before)], "end": time[len(before)]})
    return payload.cargo_per_call(ais, pd.DataFrame(ships), calls=call, **options)


@pytest.mark.parametrize(
    ("before", "after", "loaded_t", "discharged_t"),
    [
        ([9], [18.2], 180_000 - STORES_T, 0),
        ([17], [9], 0, 165_981 - STORES_T),
        ([18.2], [17], 0, 180_000 - 165_981),
        ([7], [9], 0, 0),
        ([17], [17.3], 0, 0),
        # Retyped late, with a slip, a gap and a value no ship of her size can have.
        ([9], [9, 9, 9, 17, 17, 11, None, 25.5, 25.5, 25.5], 165_981 - STORES_T, 0),
    ],
)
def test_cargo_by_hand(before, after, loaded_t, discharged_t):
    call = one_call(before, after).iloc[0]
    assert [call.loaded_t, call.discharged_t] == pytest.approx([loaded_t, discharged_t], abs=1)


def test_shares_are_options():
    assert one_call([9], [18.2], stores_share=0).loaded_t.item() == pytest.approx(180_000)
    assert one_call([7], [9], ballast_share=0.35).loaded_t.item() > 60_000
    with pytest.raises(ValueError, match="stores_share"):
        one_call([9], [17], stores_share=3)


def test_ship_known_by_imo_and_deadweight_alone():
    call = one_call([9], [18.1], [{"imo": 9000003, "dwt_t": 180_000}]).iloc[0]
    assert call.assumed == "ship_type, loa_m, beam_m, design_draught_m"
    assert call.loaded_t == pytest.approx(180_000 - STORES_T, rel=0.005)


@pytest.mark.parametrize(
    ("ships", "before", "reason"),
    [
        ([SHIP | {"mmsi": 2}], [9], "not in the fleet list"),
        ([SHIP | {"dwt_t": None}], [9], "no deadweight"),
        ([SHIP | {"beam_m": 4.5}], [9], "impossible"),
        ([SHIP | {"beam_m": -45}], [9], "impossible"),
        ([SHIP | {"ship_type": "Container"}], [9], "neither"),
        ([SHIP, SHIP | {"dwt_t": 170_000}], [9], "listed twice"),
        ([SHIP, SHIP], [None], "no usable draught before"),
    ],
)
def test_calls_left_out_say_why(ships, before, reason):
    calls = one_call(before, [17], ships)
    assert calls.empty
    assert reason in left_out(calls).reason.item()


@pytest.fixture(scope="module")
def world():
    ships = simulate.fleet(8, ship_type=["Bulk carrier", "Oil tanker"], seed=2)
    return ships, simulate.voyages(ships, days=120, interval_min=120, faults=None, seed=2)


def test_simulated_cargo_is_recovered(world):
    ships, voyages = world
    calls = payload.cargo_per_call(tracks.clean(voyages.ais), ships)
    berths = voyages.stops.query("kind == 'berth'").sort_values("end")
    marked = pd.merge_asof(
        calls.sort_values("end"), berths, on="end", by="mmsi", direction="nearest"
    )
    error = payload.relative_error(
        marked.loaded_t + marked.discharged_t, marked.cargo_change_t.abs()
    )
    assert len(calls) >= 0.9 * berths.complete.sum()
    assert ((marked.loaded_t > 0) == (marked.cargo_change_t > 0)).all()
    assert error.abs().max() < 0.05


def test_a_ship_does_not_depend_on_the_others_or_on_row_order(world):
    ships, voyages = world
    ships = ships.assign(beam_m=ships.beam_m.where(ships.index % 2 == 0), lightship_t=np.nan)
    together = payload.cargo_per_call(voyages.ais.sample(frac=1, random_state=0), ships[::-1])
    alone = [
        payload.cargo_per_call(voyages.ais[voyages.ais.mmsi == mmsi], ships[ships.mmsi == mmsi])
        for mmsi in ships.mmsi
    ]
    pd.testing.assert_frame_equal(pd.concat(alone, ignore_index=True), together)


def test_call_is_left_out_until_the_ship_is_seen_to_sail():
    # She arrives, anchors for half a day, shifts to a berth, and there the file ends.
    speed = [10] * 3 + [0] * 12 + [5, 0, 0]
    lat = -20.3 + np.array([0.6, 0.45, 0.3] + [0.15] * 12 + [0.07, 0, 0])
    time = START + pd.to_timedelta(np.arange(len(lat)), unit="h")
    ais = pd.DataFrame({"mmsi": 1, "time": time, "lat": lat, "lon": 118.57, "sog_kn": speed})
    calls = payload.cargo_per_call(ais.assign(draught_m=9), pd.DataFrame([SHIP]))
    assert calls.attrs["left_out"] == {"track begins or ends in port": 1}


def test_no_calls_gives_empty_tables(world):
    ships, voyages = world
    for ais in [voyages.ais[:0], voyages.ais[:1]]:
        assert payload.flows(payload.cargo_per_call(ais, ships)).empty


def test_flows_keep_every_tonne():
    calls = pd.DataFrame(
        {
            "port": ["Newcastle", "Newcastle", "Newcastle", "Newcastle", None],
            "country": ["AU", "AU", "AU", "GB", None],
            "end": START + pd.to_timedelta([0, 23, 24, 0, 0], unit="h"),
            "loaded_t": [1, 2, 4, 0, 16],
            "discharged_t": [0, 0, 0, 8, 0],
        }
    )
    assert payload.flows(calls).iloc[:, :6].fillna("?").values.tolist() == [
        ["AU", "Newcastle", "2021-01", 2, 3, 0],
        ["AU", "Newcastle", "2021-02", 1, 4, 0],
        ["GB", "Newcastle", "2021-01", 1, 0, 8],
        ["?", "?", "2021-01", 1, 16, 0],
    ]


def test_deadweight_in_thousands_is_left_out():
    calls = one_call([9], [17], [SHIP | {"dwt_t": 180}])
    assert calls.attrs["left_out"] == {"impossible particulars": 1}


def test_both_readings_of_a_draught_that_may_be_ballast():
    call = one_call([11.5], [18.2]).iloc[0]
    assert call.doubt == "ballast or part cargo"
    assert call.if_ballast_t == pytest.approx(180_000 - STORES_T)
    assert call.if_cargo_t == pytest.approx(call.aboard_out_t - call.aboard_in_t)

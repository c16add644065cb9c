"""Take data away or spoil them: the answer stays within its error, or is missing or flagged."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from shipcalc import ais, left_out, waterway
from shipcalc.simulate import channel_traffic

each_seed = pytest.mark.parametrize("seed", range(3))
FLOWS = ["wind_ms", "current_ms"]


@pytest.fixture(scope="module")
def traffic():
    return channel_traffic(days=20, seed=3)


@pytest.fixture(scope="module")
def joined(traffic):
    inside = waterway.transits(traffic.ais, traffic.channel)
    return waterway.add_current(waterway.add_weather(inside, traffic.weather), traffic.current)


@pytest.mark.parametrize("share", [0.5, 0.1, 0.02])
def test_thinned_tracks_keep_their_direction_and_every_row_is_counted(traffic, share):
    heard = traffic.ais.sample(frac=share, random_state=0)
    messages = waterway.transits(heard, traffic.channel)
    truth = traffic.truth.set_index("mmsi")["direction"]
    assert messages["direction"].tolist() == truth[messages["mmsi"]].tolist()
    assert messages["coverage"].between(0, 1).all()
    assert len(messages) + len(left_out(messages)) == len(heard)


@each_seed
def test_an_outage_gives_missing_flows_and_leaves_the_rest_alone(traffic, joined, seed):
    start = joined["time"].sample(random_state=seed).item() - pd.Timedelta("1D")
    weather, current = (
        table[~table["time"].between(start, start + pd.Timedelta("48h"))]
        for table in (traffic.weather, traffic.current)
    )
    gappy = waterway.add_current(waterway.add_weather(joined, weather), current)
    hours = (joined["time"] - start) / pd.Timedelta("1h")
    assert gappy.loc[hours.between(0.5, 47.5), FLOWS].isna().all(axis=None)
    away = ~hours.between(-0.5, 48.5)
    pd.testing.assert_frame_equal(gappy.loc[away, FLOWS], joined.loc[away, FLOWS])
    assert not hours[waterway.undisturbed(gappy).index].between(0.5, 47.5).any()


@each_seed
def test_fits_to_spoiled_messages_stay_within_their_intervals(joined, seed):
    kept, rng = waterway.undisturbed(joined), np.random.default_rng(seed)
    codes = {"sog_kn": 102.3, "cog_deg": 360, "heading_deg": 511, "beam_m": 0}
    spoiled = kept.assign(
        **{name: kept[name].mask(rng.random(len(kept)) < 0.2, code) for name, code in codes.items()}
    )
    whole, part = (waterway.fit_models(waterway.terms(rows)) for rows in (kept, spoiled))
    assert whole["estimate"].between(part["low"], part["high"]).all()
    assert waterway.terms(spoiled)["sog_ms"].isna().equals(spoiled["sog_kn"] == 102.3)


def test_a_reversed_compass_does_not_decide_the_drift_in_silence(joined):
    faulty = joined["heading_deg"].mask(joined.index < 5, (joined["heading_deg"] + 180) % 360)
    with pytest.warns(UserWarning, match="5 message.* over 45° of drift"):
        waterway.fit_models(waterway.terms(joined.assign(heading_deg=faulty)))


def test_real_ships_keep_to_the_lanes_of_the_santa_barbara_channel(santa_barbara):
    lanes = waterway.Channel.around([(34.26, -120.2), (34.09, -119.45)], width_m=16_000)
    messages = waterway.transits(ais.clean(santa_barbara), lanes)
    under_way = messages[messages["sog_kn"] > 6]
    assert not (under_way["direction"] == "stationary").any()
    # Traffic keeps to starboard, so the eastbound lane is the southern one.
    side = under_way.groupby("direction")["across_m"].median()
    assert side["inbound"] - side["outbound"] == approx(4000, abs=2000)

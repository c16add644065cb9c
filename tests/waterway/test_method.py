"""The whole method on simulated traffic whose truth is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

from shipcalc import datasets, waterway
from shipcalc.simulate import channel_traffic


def prepare(traffic):
    messages = waterway.transits(traffic.ais, traffic.channel)
    messages = waterway.add_weather(messages, traffic.weather)
    return waterway.terms(waterway.undisturbed(waterway.add_current(messages, traffic.current)))


@pytest.fixture(scope="module")
def exact():
    return prepare(channel_traffic(days=60, habits=0, rounded=False))


@pytest.fixture(scope="module")
def traffic():
    return channel_traffic(days=40, seed=1)


@pytest.fixture(scope="module")
def noisy(traffic):
    return prepare(traffic)


def test_without_noise_every_printed_coefficient_comes_back(exact):
    fits = waterway.fit_models(exact)["estimate"]
    assert len(fits) == 32
    for (direction, size, model, term), estimate in fits.items():
        printed = datasets.printed("waterway", "Table 6" if direction == "inbound" else "Table 7")
        expected = printed.loc[f"{size.title()}, {model}: {term}", "Estimate"]
        assert estimate == approx(expected, rel=2e-3)


def test_simulated_ships_obey_the_predictor(exact):
    flows = exact[["wind_ms", "wind_from_deg", "current_ms", "current_to_deg"]].to_dict("series")
    ship = exact["beam_m"], exact["direction"]
    speed = waterway.zhou_speed(*ship, cog_deg=exact["cog_deg"], **flows)
    drift = waterway.zhou_drift(*ship, sog_ms=speed, heading_deg=exact["heading_deg"], **flows)
    # A few messages on the border of two cells are given to the neighbour.
    assert (speed - exact["sog_ms"]).abs().quantile(0.98) < 1e-3
    assert (drift - exact["drift_deg"]).abs().quantile(0.98) < 1e-3


def test_without_noise_the_papers_functions_are_chosen(exact):
    bins = waterway.fit_bins(exact)
    chosen = waterway.size_functions(bins, min_transits=3)["chosen"].xs("current", level="flow")
    assert chosen["inbound", "small", "speed"] == chosen["inbound", "small", "drift"] == "Linear"
    assert chosen["inbound", "large", "speed"] == "Inverse"
    row = bins.set_index(["direction", "model", "flow", "beam_m"])["estimate"].sort_index()
    assert row["inbound", "speed", "current", 16] == approx(1.833 - 0.051 * 16, rel=2e-3)


def test_transits_and_slowed_ships_are_found(traffic, noisy):
    messages = waterway.transits(traffic.ais, traffic.channel)
    truth = traffic.truth.set_index("mmsi").sort_index()
    assert messages.groupby("mmsi")["direction"].first().equals(truth["direction"])
    slowed = truth.index[truth["in_fog"] | truth["meeting"]]
    assert len(slowed) > 30 and not noisy["mmsi"].isin(slowed).any()


@pytest.mark.parametrize("errors", ["clustered", "independent"])
def test_fits_agree_with_a_formula_written_out(noisy, errors):
    rows = noisy.query("direction == 'outbound' and beam_m >= 23")
    formula = "sog_ms ~ np.log(beam_m) + following_wind_ms + I(following_current_ms / beam_m)"
    cluster = {"cov_type": "cluster", "cov_kwds": {"groups": rows["transit"]}}
    peer = smf.ols(formula, rows).fit(**(cluster if errors == "clustered" else {}))
    ours = waterway.fit_models(noisy, errors=errors).loc["outbound", "large", "speed"]
    assert ours["estimate"].to_numpy() == approx(np.roll(peer.params, -1))
    assert ours["std_error"].to_numpy() == approx(np.roll(peer.bse, -1))
    assert ours["r2"].iloc[0] == approx(peer.rsquared)


def test_standardised_coefficients_are_those_of_z_scores(noisy):
    rows = noisy.query("direction == 'inbound' and beam_m == 16")
    scores = rows[["drift_deg", "leeway_term", "current_angle_deg"]]
    scores = (scores - scores.mean()) / scores.std()
    peer = smf.ols("drift_deg ~ leeway_term + current_angle_deg", scores).fit().params
    ours = waterway.fit_bins(rows).query("model == 'drift'")["standardised"]
    assert ours.tolist() == approx(peer.iloc[1:].tolist())


def test_weighting_by_transit_ignores_how_often_a_ship_reports(noisy):
    chatty = pd.concat([noisy, noisy[noisy["transit"] % 3 == 0]])
    once, twice = (waterway.fit_models(m, weight="transit")["estimate"] for m in (noisy, chatty))
    assert twice.to_numpy() == approx(once.to_numpy())


def test_own_functions_and_no_wind(noisy):
    calm = noisy.drop(columns=["following_wind_ms", "leeway_term"])
    functions = pd.Series({("inbound", "large", "speed", "current"): "Logarithmic"})
    fits = waterway.fit_models(calm, functions=functions)
    assert list(fits.loc["inbound", "large", "speed"].index) == [
        "ln B",
        "current × ln B",
        "current",
        "constant",
    ]
    assert list(fits.loc["inbound", "small", "drift"].index) == ["current", "constant"]


def test_a_missing_heading_costs_only_the_drift_model(noisy):
    gappy = waterway.terms(
        noisy.assign(heading_deg=noisy["heading_deg"].mask(noisy.index % 2 == 0))
    )
    counts = waterway.fit_models(gappy).groupby(["direction", "size", "model"])["messages"].first()
    totals = counts.groupby("model").sum()
    assert totals.tolist() == [gappy["heading_deg"].count(), len(gappy)]


def test_undetermined_models_are_named(noisy):
    one_beam = noisy[(noisy["beam_m"] == 16) | (noisy["size"] == "large")]
    with pytest.warns(UserWarning, match="inbound small speed"):
        assert set(waterway.fit_models(one_beam).index.unique("size")) == {"large"}
    with pytest.raises(ValueError, match="cannot determine"):
        waterway.fit_models(noisy.head(20))


def test_the_two_readings_of_the_exponential():
    beam = np.arange(23.0, 61)
    fits = waterway.compare_functions(beam, 8 * np.exp(-0.01 * beam))
    assert fits["Exponential"] == approx(1) and fits["exp(B)"] < 0.2
    assert np.isnan(waterway.compare_functions([1, 2, 3], [1, -1, 2])["Exponential"])


def test_the_simulation_is_seeded_rounded_and_bounded(traffic):
    pd.testing.assert_frame_equal(channel_traffic(days=2).ais, channel_traffic(days=2).ais)
    assert not channel_traffic(days=2).ais.equals(channel_traffic(days=2, seed=1).ais)
    assert traffic.ais[["cog_deg", "heading_deg"]].isin(range(360)).all(axis=None)
    with pytest.raises(ValueError, match="days"):
        channel_traffic(days=100_000)


@pytest.mark.parametrize("fit", [waterway.fit_models, waterway.fit_bins])
def test_a_few_crawling_messages_do_not_decide_the_leeway_in_silence(noisy, fit):
    crawling = noisy.assign(current_ms=noisy["current_ms"] / 100)
    crawling.loc[crawling.index[:5], "sog_kn"] = 0.1
    with pytest.warns(UserWarning, match="5 message.* under 2 kn"):
        fit(waterway.terms(crawling))


def test_functions_in_the_wrong_form_are_refused_not_ignored(noisy):
    trends = waterway.size_functions(waterway.fit_bins(noisy, models="speed"), min_transits=3)
    for wrong in (trends, trends.loc["inbound", "chosen"]):
        with pytest.raises(ValueError, match="whole column"):
            waterway.fit_models(noisy, functions=wrong)
    with pytest.raises(ValueError, match="'Current'"):
        waterway.regressors(noisy, "speed", "small", functions={"Current": "Linear"})


def test_without_usable_bins_a_trend_is_unknown_not_absent(exact):
    bins = waterway.fit_bins(exact)  # The current's effect truly falls with beam.
    with pytest.warns(UserWarning, match="Cannot know whether 16 of 16 effects vary with beam"):
        trends = waterway.size_functions(bins, min_transits=1000)
    assert trends["chosen"].isna().all()
    assert trends["why_unknown"].str.match(r"0 of \d+ bins .* 1000 or more transits").all()
    with pytest.warns(UserWarning, match="Assumed no trend .* inbound small speed current"):
        fit = waterway.fit_models(exact, functions=trends["chosen"]).loc[
            "inbound", "small", "speed"
        ]
    assert list(fit.index) == ["ln B", "wind", "current", "constant"]
    assert set(fit["assumed"]) == {"no trend in current, no trend in wind"}
    with pytest.warns(UserWarning, match="Cannot know whether any effect varies"):
        assert waterway.size_functions(bins[:0]).empty


def test_a_trend_that_was_tested_and_not_found_is_none():
    bins = pd.DataFrame({"beam_m": [12, 14, 16, 18], "estimate": [1, 2, 2, 1], "transits": 30})
    bins = bins.assign(direction="inbound", size="small", model="speed", flow="wind")
    assert waterway.size_functions(bins)[["chosen", "why_unknown"]].to_numpy().tolist() == [
        ["None", ""]
    ]
    with pytest.warns(UserWarning, match="1 of 1"):
        thin = waterway.size_functions(bins.assign(transits=[30, 30, 29, 29]))
    assert thin["why_unknown"].item().startswith("2 of 4 bins")


def test_functions_are_not_compared_on_unaligned_series(noisy):
    with pytest.raises(ValueError, match="different indexes"):
        waterway.compare_functions(noisy["beam_m"], noisy["sog_ms"].sort_values())


def test_a_channel_given_as_lon_lat_is_noticed(traffic):
    swapped = waterway.Channel.around(traffic.channel.axis[:, ::-1], width_m=650)
    with pytest.warns(UserWarning, match="No message is in the channel"):
        waterway.transits(traffic.ais, swapped)


def test_f_t_and_the_standardised_coefficient_bound_r_squared(noisy):
    """The identity by which the book tells R from R² in Tables 6 and 7."""
    fit = waterway.fit_models(noisy, errors="independent").loc["inbound", "large", "speed"]
    fit = fit.drop("constant")
    ships = noisy.query("direction == 'inbound' and size == 'large'")
    correlations = waterway.regressors(ships, "speed", "large")[fit.index].corr()
    inflation = np.diag(np.linalg.inv(correlations))
    implied = len(fit) * fit["f"] * (fit["standardised"] / fit["t"]) ** 2
    assert implied.to_numpy() == approx(fit["r2"].to_numpy() * inflation)

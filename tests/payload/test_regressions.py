import numpy as np
import pandas as pd
import pytest

from shipcalc import RangeWarning, payload

CALL = {
    "dwt_t": 180_000,
    "loa_m": 292,
    "beam_m": 45,
    "design_draught_m": 18.2,
    "draught_m": 17,
    "country": "za",
    "cargo": "Iron Ore ",
}
TABLE_3_BY_HAND = {
    1: 3.71 + 0.916 * 180,
    2: 11.14 + 0.933 * 180 - 0.586 * 18.2,
    3: -22.98 + 0.854 * 180 - 5.071 * 18.2 + 7.383 * 17,
    4: -53.19 + 0.680 * 180 - 3.823 * 18.2 + 7.463 * 17 + 0.003 * 13_140,
    5: -108.10 + 0.454 * 180 + 6.927 * 17 + 0.006 * 13_140,
    6: -107.84 + 0.460 * 180 + 6.835 * 17 + 0.006 * 13_140 + 5.186,
    7: -99.36 + 0.491 * 180 + 6.154 * 17 + 0.005 * 13_140 + 5.478 + 6.548,
    8: 3.44 + 0.934 * 180 + 0.0006 * (165_981 - 180_000),
}


@pytest.mark.parametrize(("number", "thousands"), TABLE_3_BY_HAND.items())
def test_printed_regressions_by_hand(number, thousands):
    cargo_t = payload.printed_regression(CALL, number).cargo_t.item()
    assert cargo_t == pytest.approx(1000 * thousands, abs=1)


def test_rounding_counts_every_printed_digit():
    # -108.10 has two decimals, although the last is a zero.
    by_hand = 1000 * (0.0005 * (13_140 + 180 + 17) + 0.005)
    assert payload.printed_regression(CALL, 5).rounding_t.item() == pytest.approx(by_hand)


def test_missing_country_is_not_taken_for_australia():
    calls = pd.DataFrame(CALL | {"country": ["Australia", None]}, index=[7, 7])
    cargo_t = payload.printed_regression(calls, 6).cargo_t
    assert list(cargo_t.index) == [7, 7]
    assert cargo_t.isna().tolist() == [False, True]


@pytest.mark.parametrize(
    ("call", "number", "message"),
    [
        (CALL | {"country": "Norway"}, 6, "country 'Norway'"),
        (CALL | {"cargo": "soya"}, 7, "cargo 'soya'"),
        ({"dwt_t": 180_000}, 5, "draught_m"),
        (CALL, 9, "1 to 8"),
    ],
)
def test_what_the_paper_did_not_fit_is_refused(call, number, message):
    with pytest.raises(ValueError, match=message):
        payload.printed_regression(call, number)


def test_small_ship_warns():
    with pytest.warns(RangeWarning, match="90,000 to 400,000"):
        payload.printed_regression({"dwt_t": 30_000}, 1)


def test_half_split_is_a_seeded_partition():
    calls = pd.DataFrame({"n": range(101)}, index=np.zeros(101))
    fitting, testing = payload.half_split(calls, seed=3)
    assert (len(fitting), len(testing)) == (50, 51)
    assert sorted([*fitting.n, *testing.n]) == list(range(101))
    assert fitting.equals(payload.half_split(calls, seed=3)[0])
    assert not fitting.equals(payload.half_split(calls, seed=4)[0])


def test_relative_error_needs_a_cargo():
    assert payload.relative_error(90, 100) == pytest.approx(-0.1)
    with pytest.raises(ValueError, match="actual_t"):
        payload.relative_error(90, 0)


def test_one_row_of_a_table_serves_as_a_ship():
    row = pd.Series({"name": "Alfa", "dwt_t": 180_000})
    assert payload.printed_regression(row, 1).cargo_t.item() == pytest.approx(3_710 + 916 * 180)


def test_length_in_feet_is_refused():
    with pytest.raises(ValueError, match="loa_m"):
        payload.regressors({"dwt_t": 180_000, "draught_m": 17, "loa_m": 958, "beam_m": 148}, 5)


def test_the_papers_countries_and_cargoes_give_the_papers_terms():
    terms = payload.regressors(CALL, 7).iloc[0, 3:]
    assert list(terms.items()) == [
        *[("Brazil", 0), ("China", 0), ("India", 0), ("South Africa", 1)],
        *[("Iron ore", 1), ("Constant", 1)],
    ]


def test_model_7_recovers_the_effects_of_a_users_own_countries_and_cargoes():
    rng = np.random.default_rng(0)
    sizes = {name: CALL[name] * rng.uniform(0.9, 1, 60) for name in ["dwt_t", "loa_m", "draught_m"]}
    country = rng.choice(["Norway", "norway ", "Canada", "BR"], 60)
    cargo = rng.choice(["Soya", "wheat"], 60)
    calls = pd.DataFrame(CALL | sizes | {"country": country, "cargo": cargo})
    extra = calls.country.map({"Norway": 5, "norway ": 5, "Canada": -2, "BR": 0})
    thousands = 0.9 * calls.dwt_t / 1000 + extra + 3 * (calls.cargo == "wheat")
    terms = payload.regressors(calls, 7)
    fitted = pd.Series(np.linalg.lstsq(terms, thousands)[0], terms.columns)
    expected = {"Canada": -2, "Norway": 5, "wheat": 3, "Constant": 0}
    assert fitted.iloc[3:].to_dict() == pytest.approx(expected, abs=1e-6)


def test_listed_countries_fix_the_columns_and_the_base_case():
    calls = CALL | {"country": ["CN", "Brazil", None]}
    terms = payload.regressors(calls, 6, countries=["china", "Norway", "BRA"]).iloc[:, 3:-1]
    assert list(terms) == ["Norway", "Brazil"]
    np.testing.assert_array_equal(terms, [[0, 0], [0, 1], [np.nan, np.nan]])
    with pytest.raises(ValueError, match="country 'Brazil' is not one of the model's: China"):
        payload.regressors(calls, 6, countries=["China"])
    with pytest.raises(ValueError, match="a list of each country"):
        payload.regressors(calls, 6, countries="China")


def test_a_country_and_a_cargo_of_one_name_keep_a_column_each():
    calls = CALL | {"country": ["Angola", "Australia", "Other"], "cargo": ["Other", "coal", "coal"]}
    terms = payload.regressors(calls, 7).iloc[:, 3:-1]
    assert terms.to_dict("list") == {
        "Angola": [1, 0, 0],
        "Other": [0, 0, 1],
        "Other (cargo)": [1, 0, 0],
    }

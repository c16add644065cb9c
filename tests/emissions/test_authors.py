import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc import datasets, emissions


def test_trimmed_tables_give_the_papers_table_1(outside):
    outside("emissions")
    table = emissions.trim_outliers(emissions.authors_tables())
    ours = table.groupby("year")["reported_fuel_t"].agg(["count", "mean", "std"])
    np.testing.assert_allclose(ours, datasets.printed("emissions", "Table 1"), atol=0.5)
    assert table["longest_distance_nm"].max() < 180 * 60  # half way round the globe


def test_the_hours_agree_with_those_that_the_sums_of_draught_imply(outside):
    outside("emissions")
    table = emissions.authors_tables()
    implied_h = emissions.physical_fuel(table)[["sea_h", "port_h"]].sum(axis=1)
    assert (implied_h / table["eu_trips_h"]).median() == pytest.approx(1, abs=0.02)


def test_sisters_are_alike_and_each_ship_has_one_group_in_both_tables(outside):
    outside("emissions")
    table = pd.concat([emissions.authors_tables(), emissions.authors_tables("10%")])
    assert table.groupby("imo")["sisters"].nunique().eq(1).all()
    groups = table.drop_duplicates("imo").groupby("sisters")["dwt_t"]
    spread = (groups.max() / groups.min())[groups.size() > 1]
    assert len(spread) > 100
    assert spread.quantile(0.95) < 1.05


def test_the_limits_come_from_the_training_years_alone():
    table = pd.DataFrame(
        {
            "year": [2019, 2020, 2020, 2021, 2021, 2021, 2021],
            "calculated_fuel_t": 999,
            "reported_fuel_t": 1000 * np.exp([-0.1, 0, 0.1, 0.29, -0.31, 5, np.nan]) - 1,
        }
    )
    kept = emissions.trim_outliers(table)
    assert kept.index.tolist() == [0, 1, 2, 3]
    reasons = shipcalc.left_out(kept)["reason"].tolist()
    assert reasons == ["outlier", "outlier", "no reported or calculated fuel"]
    with pytest.raises(ValueError, match="training_years"):
        emissions.trim_outliers(table, training_years=[2018])


def test_an_unknown_criterion_is_refused():
    with pytest.raises(ValueError, match="criterion"):
        emissions.authors_tables("abs")

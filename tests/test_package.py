import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import shipcalc
from shipcalc._core.checks import as_array, like, warn_outside
from shipcalc._core.left_out import with_left_out


def test_the_topics_import_no_plotting_or_learning_library():
    code = (
        "import shipcalc, sys; [getattr(shipcalc, name) for name in dir(shipcalc)]; "
        "print(*{'matplotlib', 'sklearn', 'statsmodels', 'xgboost', 'catboost'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize("missing", [None, np.nan, pd.NA])
def test_missing_values_of_any_kind_pass_the_checks(missing):
    assert np.isnan(as_array("beam_m", missing, above=0))
    np.testing.assert_array_equal(as_array("beam_m", [2, missing], above=0), [2, np.nan])


@pytest.mark.parametrize("value", [0, -1, np.inf, "wide", [3, -1], np.timedelta64(1, "h")])
def test_an_impossible_value_names_its_argument(value):
    with pytest.raises(ValueError, match="beam_m"):
        as_array("beam_m", value, above=0)


def test_the_warning_names_the_range():
    with pytest.warns(shipcalc.RangeWarning, match="13 to 60, the fitted range for 1 of 3"):
        warn_outside("beam_m", [12, 30, np.nan], 13, 60, "the fitted range")


def test_series_in_different_orders_are_refused():
    beam = pd.Series([1.0, 2.0], ["a", "b"])
    assert like([3, 4], 5, beam).to_dict() == {"a": 3, "b": 4}
    with pytest.raises(ValueError, match="different indexes"):
        like([3, 4], beam, beam[::-1])


def test_rows_left_out_survive_filtering_and_do_not_hinder_saving(tmp_path):
    dropped = pd.DataFrame({"x": [8, 9], "reason": "too large"})
    kept = with_left_out(pd.DataFrame({"x": [1, 2]}), dropped)
    assert kept.attrs["left_out"] == {"too large": 2}
    assert shipcalc.left_out(kept[kept["x"] > 1]).equals(dropped)
    pd.concat([kept, kept]).to_parquet(tmp_path / "kept.parquet")
    with pytest.raises(ValueError, match="no record"):
        shipcalc.left_out(pd.read_parquet(tmp_path / "kept.parquet"))

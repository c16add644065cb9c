"""Numbers and times as they are typed."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shipcalc import left_out
from shipcalc.readers import Column, ReadError, parse_numbers, parse_times, read_table

quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
FIELDS = {
    "time": Column("time", required=True),
    "depth_m": Column("number", "depth", unit="m"),
    "lat": Column("number", unit="deg"),
    "cargo_t": Column("number", "cargo", unit="t", typical=(100, 500_000)),
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,23,456", 123456),
        ("0,125", 0.125),
        ("1.234e3", 1234),
        ("1,5E+3", 1500),
        ("−5", -5),
        ("(5.5)", -5.5),
        ("5.5-", -5.5),
        ("１２", 12),
        (" .5 ", 0.5),
        ("#DIV/0!", np.nan),
    ],
)
def test_number_spellings(text, value):
    np.testing.assert_array_equal(parse_numbers(pd.Series([text])), [value])


@pytest.mark.parametrize("text", ["about 5", "5-6", "1,2,3", "12 34", "inf", "5 apples", "(5"])
def test_what_is_not_a_number_is_named(text):
    with pytest.raises(ReadError, match="column 'x', row 1: .* is not a number"):
        parse_numbers(pd.Series(["1", text], name="x"))


@quick
@given(st.lists(st.integers(-(10**11), 10**11), max_size=5), st.sampled_from([",.", ".,", " ,"]))
def test_grouped_numbers_read_back(cents, marks):
    texts = [f"{n / 100:,.2f}".translate(str.maketrans(",.", marks)) for n in cents]
    assert parse_numbers(pd.Series(texts, dtype=str)).tolist() == [n / 100 for n in cents]


def test_three_digits_after_a_mark_need_evidence(saved):
    def read(rows, **options):
        return read_table(saved("time;depth;cargo\n" + rows), FIELDS, **options).iloc[0, [1, 3]]

    assert read("20230201;1.250;14,5\n").tolist() == [1250, 14.5]
    assert read("20230201;1.250;14.5\n").tolist() == [1.25, 14.5]
    assert read("20230201;14;82.000\n").tolist() == [14, 82000]  # 82 t is not typical
    assert read("20230201;1.250;14\n", decimal=".").tolist() == [1.25, 14]
    with pytest.raises(ReadError, match="column 'depth': in row 2, '1.250' could have .*decimal="):
        read("20230201;1.250;14\n")


def test_units_and_degrees_in_cells():
    typed = {"Depth (ft)": ["10", "10 m", "10ft"], "lat": ["55°30'N", "55 30 36 S", "12.5°"]}
    table = read_table(pd.DataFrame(typed | {"time": 20230201}), FIELDS)
    np.testing.assert_allclose(
        table[["depth_m", "lat"]].T, [[3.048, 10, 3.048], [55.5, -55.51, 12.5]]
    )


@pytest.mark.parametrize(
    "cell",
    [
        "2023-02-13T15:04:00Z",
        "2023-02-13 15:04:00 UTC",
        "2023-02-13T20:34:00.000000000+05:30",
        "2023-02-13 10:04-0500",
        "2023-02-13 16:04 CET",
        "2023/2/13 15:04",
        "20230213_150400",
        "13/02/2023 15:04:00",
        "2/13/23 3:04 PM",
        "13.02.2023 15.04.00",
        "13-Feb-23 15:04",
        "February 13, 2023 3:04 pm",
        "Mon, 13 Feb 2023 15:04:00 GMT",
        "1676300640",
        1676300640,
        1676300640000,
        1676300640000000000,
        20230213150400,
        44970.62777777778,
        datetime.datetime(2023, 2, 13, 15, 4),
        pd.Timestamp("2023-02-13 16:04", tz="Europe/Oslo"),
    ],
)
def test_time_spellings(cell):
    times = parse_times(pd.Series([cell, None], dtype=object))
    assert times.tolist() == [pd.Timestamp("2023-02-13 15:04Z"), pd.NaT]


@quick
@given(
    st.lists(
        st.datetimes(datetime.datetime(1980, 1, 1), datetime.datetime(2060, 1, 1)), max_size=9
    ),
    st.sampled_from(["%d/%m/%Y %H:%M:%S.%f", "%b %d %Y %I:%M:%S.%f %p", "%Y%m%dT%H%M%S,%f"]),
)
def test_times_read_back(times, pattern):
    texts = pd.Series([time.strftime(pattern) for time in times], dtype=str)
    assert parse_times(texts, day_first=True).dt.tz_localize(None).tolist() == times


@pytest.mark.parametrize("cell", ["2023-02-29", "2023-02-13 25:00", "2023-02-13 10:00 IST", 42])
def test_what_is_not_a_time_is_named(cell):
    with pytest.raises(ReadError, match="is not a date or time"):
        parse_times(pd.Series([cell]))


def test_a_time_zone_leaves_offsets_and_epochs_alone():
    texts = pd.Series(["2023-07-01 12:00", "2023-07-01 10:00Z", "1688205600"])
    assert set(parse_times(texts, time_zone="Europe/Oslo")) == {pd.Timestamp("2023-07-01 10:00Z")}


@pytest.mark.parametrize("columns", [{"time": 1}, {1: "time"}])
def test_a_header_may_be_a_number(columns):
    table = read_table(pd.DataFrame([["Narvik", "2023-07-01 12:00"]]), FIELDS, columns=columns)
    assert table["time"][0] == pd.Timestamp("2023-07-01 12:00Z")


def test_the_header_may_give_the_zone():
    table = read_table(pd.DataFrame({"Time (UTC+2)": ["2023-07-01 12:00"]}), FIELDS)
    assert table["time"][0] == pd.Timestamp("2023-07-01 10:00Z")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Time (local)\n2023-07-01 12:00", {}, "local times.*time_zone="),
        ("local_time\n2023-07-01 12:00", {}, "local times.*time_zone="),
        ("time\n2023-10-29 02:30", {"time_zone": "Europe/Oslo"}, "row 2.*occurs twice or never"),
        ("time\n13/02/2023\n02/14/2023", {}, "some dates have the day first and others the month"),
        ("time,depth\n20230201,5,5", {}, "row 2: .* does not have the header's 2 cells"),
    ],
)
def test_doubt_is_an_error(saved, text, options, message):
    fields = FIELDS | {"time": Column("time", "local time")}
    with pytest.raises(ReadError, match=message):
        read_table(saved(text), fields, **options)


def test_totals_notes_and_incomplete_rows_are_left_out(saved):
    table = read_table(
        saved("time,cargo\n20230201,500\n,700\nTotal,1200\nSource: the port\n"), FIELDS
    )
    assert table["cargo_t"].tolist() == [500]
    assert left_out(table)["reason"].tolist() == ["no time", "totals row", "note"]

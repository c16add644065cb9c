"""What a release read, today's readers read alike, unless the release was wrong."""

import pytest
import released_corpus
from released_record import RELEASES, recorded

from shipcalc import ReadError

# The files that a release misread. tests/readers holds the right result of each.
CORRECTED = {
    "b728ae5": {
        "formats/draught_tenths_small_craft.csv": "a boat of 15 m drew 18",
        "formats/fleet_tracking_export.csv": "present speed and draught passed for design values",
        "formats/json_lines.jsonl": "no rows",
        "formats/message_nr.csv": "message 27's code for no speed was a speed",
        "formats/mrv_exponent.csv": "exponents were dropped",
        "formats/short_payload.nmea": "fields cut short gave numbers",
        "formats/speed_tenths_in_port.csv": "tenths of a knot were knots",
        "formats/two_on_a_line.nmea": "the second sentence of a line was lost",
        "formats/type_is_message_type.csv": "a base station and a buoy were ships",
        "formats/type_one_digit.csv": "a tanker and a cargo ship were 'other'",
        "formats/wind_local_time.csv": "local time was UTC",
        "methods/stuck_transmitter.csv": "fields at their ceiling were a size",
    },
    "e8a04d3": {
        "layouts/offset_hours.nmea": "the offset was dropped",
        **{
            f"{time} {place}": "the end of the time was dropped"
            for time in [
                "2024-03-14 12:00:00+02",
                "2024-03-14 05:00:00-05",
                "2024-03-14 12:00:00 UTC+2",
                "2024-03-14 15:30:00 GMT+5:30",
                "2024-03-14 11:00:00 (CET)",
                "2024-03-14 10:00:00 pm",
                "2024-03-14 10:00:00 p.m.",
                "20240314T120000+0200",
            ]
            for place in released_corpus.PLACES
            if "sentence" in place
        },
    },
}
READINGS = {release: recorded(release, "readings") for release in RELEASES}


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return released_corpus.cases(tmp_path_factory.mktemp("corpus"))


@pytest.mark.parametrize("name", sorted(set().union(*READINGS.values())))
def test_a_file_reads_as_it_did(cases, name):
    try:
        today = released_corpus.read(*cases[name])
    except ReadError as error:
        today = {"refused": str(error)}
    for release, readings in READINGS.items():
        if name in readings:
            same_columns = {column: today.get(column) for column in readings[name]}
            if name in CORRECTED[release]:
                assert same_columns != readings[name], f"the fault of {release} is back"
            else:
                assert same_columns == readings[name], (release, today)


@pytest.mark.parametrize("place", released_corpus.PLACES)
def test_every_spelling_of_a_time_is_read_wherever_it_stands(cases, place):
    for time in released_corpus.TIMES:
        hour = 22 if time.lower().endswith(("pm", "p.m.")) else 10
        read = released_corpus.read(*cases[f"{time} {place}"])
        assert read["time"] == [f"2024-03-14T{hour}:00:00+00:00"], time

"""The same awkward table goes to every topic, and each gives what it gives for the tidy one."""

import re

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import shipcalc
from shipcalc import ais, arrival, emissions, fuel, lightship, payload, simulate, waterway

pytestmark = pytest.mark.filterwarnings("ignore::shipcalc.fuel.LeftOutWarning")

CHANNEL = waterway.Channel.around([(51.0, 1.0), (52.0, 4.0)], width_m=200_000)
WEATHER = {"wind_ms": 5.0, "wind_from_deg": 270.0, "current_ms": 0.5, "current_to_deg": 90.0}


def drift(fixes, ships):
    return waterway.terms(waterway.transits(fixes, CHANNEL, max_gap="3h").assign(**WEATHER))


# Each topic's step, and the columns that hold its answer.
WITH_SHIPS = {
    "fuel": (fuel.hourly, ["phase", "co2_kg_per_h"]),
    "emissions": (emissions.annual_features, ["year", *emissions.FEATURES]),
    "payload": (payload.cargo_per_call, ["start", "loaded_t", "discharged_t"]),
    "arrival": (arrival.waiting_calls, ["start", "anchor_h", "speed_kn", "dwt_t", "distance_nm"]),
}
WITH_FIXES = WITH_SHIPS | {
    "ais": (lambda fixes, ships: ais.port_calls(ais.clean(fixes)), ["start", "end", "port"]),
    "waterway": (drift, ["transit", "sog_ms", "size"]),
}


@pytest.fixture(scope="module")
def ships():
    return simulate.fleet(3, dwt_t=[60_000, 80_000, 170_000])


@pytest.fixture(scope="module")
def fixes(ships):
    ports = ["Europoort", "Sines"]
    return simulate.voyages(ships, days=50, ports=ports, anchor_share=1, faults=None).ais


def assert_same(topic, awkward, tidy):
    step, columns = WITH_FIXES[topic]
    got, expected = (step(*tables)[columns].reset_index(drop=True) for tables in (awkward, tidy))
    assert len(expected)
    # A step may give times back in the zone that they came in.
    times = expected.select_dtypes("datetimetz").columns
    got = got.assign(**{name: pd.to_datetime(got[name], utc=True) for name in times})
    assert_frame_equal(got, expected)


@pytest.mark.parametrize("topic", WITH_SHIPS)
def test_two_hulls_listed_under_one_mmsi(topic, fixes, ships):
    former = ships.assign(imo=[9000027, 9000039, 9000041], dwt_t=ships["dwt_t"] / 2)
    assert not former["imo"].isin(ships["imo"]).any()
    listed = pd.concat([former, ships], ignore_index=True)
    assert_same(topic, (fixes, listed), (fixes, ships))


@pytest.mark.parametrize("topic", WITH_SHIPS)
def test_a_hull_that_changes_mmsi(topic, fixes, ships):
    reflagged = fixes.assign(mmsi=fixes["mmsi"] + 1000 * (fixes["time"] > fixes["time"].median()))
    by_later_mmsi = ships.drop(columns="imo").assign(mmsi=ships["mmsi"] + 1000)
    for listed in (ships, by_later_mmsi):
        assert_same(topic, (ais.clean(reflagged), listed), (ais.clean(fixes), ships))


@pytest.mark.parametrize("topic", WITH_SHIPS)
def test_unmatched_and_ambiguous_ships_are_counted(topic, fixes, ships):
    twin = ships[1:2].assign(dwt_t=75_000)
    result = WITH_SHIPS[topic][0](fixes, pd.concat([ships[1:], twin], ignore_index=True))
    reasons = shipcalc.left_out(result).groupby("mmsi")["reason"].agg(" ".join)
    unlisted, ambiguous, known = ships["mmsi"]
    assert set(result["mmsi"]) == {known}
    assert "not in the fleet list" in reasons[unlisted] and "twice" in reasons[ambiguous]


@pytest.mark.parametrize("topic", WITH_FIXES)
def test_codes_for_not_available(topic, fixes, ships):
    codes = {"sog_kn": 102.3, "cog_deg": 360, "heading_deg": 511, "draught_m": 0, "imo": 0}
    codes |= {"length_m": 1022, "beam_m": 126}
    unknown = np.arange(len(fixes)) % 7 == 3
    coded = fixes.assign(**{name: fixes[name].mask(unknown, code) for name, code in codes.items()})
    missing = fixes.assign(**{name: fixes[name].mask(unknown) for name in codes})
    assert_same(topic, (coded, ships), (missing, ships))


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("topic", WITH_FIXES)
def test_times_in_another_zone_or_none(topic, zone, fixes, ships):
    moved = fixes.assign(time=fixes["time"].dt.tz_convert(zone))
    assert_same(topic, (moved, ships), (fixes, ships))


@pytest.mark.parametrize("topic", WITH_SHIPS)
def test_a_registers_spellings(topic, fixes, ships):
    typed = ships.rename(columns={"lbp_m": "lpp_m"}).assign(
        ship_type=["BULKER", "Ore Carrier", "Bulk Carrier, Self-discharging"],
        imo="IMO " + ships["imo"].astype(str),
        mmsi=-99,
    )
    assert_same(topic, (fixes, typed), (fixes, ships))


def test_formulas_know_the_same_types():
    for formula in (
        lambda kind: fuel.power_correction(kind, 110_000),
        lambda kind: payload.kristensen_lightship(110_000, 235, 42, 21, ship_type=kind),
        lambda kind: simulate.fleet(1, ship_type=kind)["lightship_t"][0],
    ):
        assert formula("Crude Oil Tanker") == formula("Oil tanker")


def test_a_port_by_name_or_by_code(fixes, ships):
    calls = ais.port_calls(fixes).query("country == 'PT'")
    reports = calls[["mmsi"]].assign(eta=calls["start"], etd=calls["end"], country="Portugal")
    log = calls[["mmsi"]].assign(berthed=calls["end"] - pd.Timedelta(hours=1), port="Sines")
    near_sines = fixes[fixes["lat"] < 42]
    for step in (
        lambda port: payload.verify_reports(
            reports.assign(port=port, operation="discharge"), fixes
        )[["closest_nm"]],
        lambda port: arrival.waiting_calls(
            near_sines, ships, log.assign(from_port=port), within_h=500
        )[["distance_nm"]],
        lambda port: simulate.voyages(ships[:1], days=9, ports=[port, "Fos"]).ais,
    ):
        by_name = step("Sines")
        assert len(by_name.dropna())
        assert_frame_equal(step("PT SIE"), by_name)


@pytest.mark.parametrize("header", ["IMO Nr", "imo_no", "IMO Number", "Vessel IMO", "LRIMOShipNo"])
def test_every_reader_knows_the_same_headers(header):
    noon = "2021-03-01 12:00"
    for read, row in [
        (shipcalc.read_ais, {"mmsi": 219000001, "time": noon, "lat": 55.0, "lon": 11.0}),
        (shipcalc.read_ships, {"dwt": 82_000}),
        (shipcalc.read_mrv, {"Reporting Period": 2021, "Total fuel consumption [m tonnes]": 900}),
        (arrival.read_port_calls, {"berthed": noon}),
        (payload.read_lineup, {"country": "Brazil", "eta": noon, "etd": noon}),
    ]:
        assert read(pd.DataFrame([row | {header: 9000003}]))["imo"].tolist() == [9000003]


def test_a_port_call_has_the_same_headers_in_a_log_and_a_line_up():
    table = pd.DataFrame(
        {"IMO": [9000003], "Country": "Brazil", "Port of call": "Santos"}
        | {"Date of arrival": "2024-03-14 10:00", "Departed": "2024-03-16 08:00"}
    )
    call = ["Santos", pd.Timestamp("2024-03-14 10:00Z"), pd.Timestamp("2024-03-16 08:00Z")]
    assert arrival.read_port_calls(table).loc[0, ["port", "arrival", "departure"]].tolist() == call
    assert payload.read_lineup(table).loc[0, ["port", "eta", "etd"]].tolist() == call


@pytest.mark.parametrize("topic", WITH_FIXES)
def test_a_missing_column_gets_the_same_error(topic, fixes, ships):
    with pytest.raises(ValueError, match="ais lacks the column lat"):
        WITH_FIXES[topic][0](fixes.drop(columns="lat"), ships)


def test_a_fleet_list_lacks_a_column_in_the_same_words(ships):
    with pytest.raises(ValueError, match="ships lacks the column beam_m"):
        lightship.fit(ships.drop(columns="beam_m"))


@pytest.mark.parametrize(
    "step",
    [ais.clean, arrival.anchorages, lambda fixes: waterway.transits(fixes, CHANNEL, max_gap="3h")],
)
def test_fixes_without_a_position_are_counted(step, fixes):
    lost = np.arange(len(fixes)) % 100 == 0
    result = step(fixes.assign(lat=fixes["lat"].mask(lost, 91), lon=fixes["lon"].mask(lost, 181)))
    counts = result.attrs["left_out"]
    assert sum(n for why, n in counts.items() if re.search("position|no lat", why)) == lost.sum()

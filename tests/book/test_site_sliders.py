"""The sliders of the built site, in a real browser."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from browsing import PHONE, visit

from shipcalc import arrival, fuel, lightship, payload, simulate, waterway

# The size of each text on the screen, and whether the page's edge or another text cuts into it.
LETTERING = """(svg) => {
  const texts = [...svg.querySelectorAll("text")];
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const room = svg.closest(".output").getBoundingClientRect();
  return texts.map((text) => {
    const box = text.getBoundingClientRect();
    const others = texts.filter((other) => other !== text);
    return {
      text: text.textContent,
      px: parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a,
      isCut: box.left < room.left - 1 || box.right > room.right + 1,
      isCovered: others.some((other) => meet(box, other.getBoundingClientRect())),
    };
  });
}"""


def lightship_t(loa_m, slenderness):
    return lightship.estimate(loa_m, loa_m / slenderness)["lightship_t"].item()


def cargo_t(draught_pct, dwt_t, density):
    hull = payload.kristensen_dimensions(dwt_t).iloc[0]
    size = hull[["loa_m", "beam_m", "design_draught_m"]]
    draught_m = draught_pct / 100 * hull["design_draught_m"]
    return payload.variable_lightweight(draught_m, dwt_t, *size, density_t_m3=density)


def fuel_t_a_day(speed_kn, draught_m, exponent):
    fix = {"mmsi": 1, "lat": 45, "lon": -30, "sog_kn": speed_kn, "draught_m": draught_m}
    ship = {"mmsi": 1, "ship_type": "Bulk carrier", "dwt_t": 82_000, "power_kw": 10_000}
    ship |= {"design_speed_kn": 14.5, "design_draught_m": 14.5}
    settings = replace(fuel.IMO4, speed_exponent=exponent)
    rates = fuel.hourly(pd.DataFrame([fix]), pd.DataFrame([ship]), parameters=settings)
    return rates[["main_kg_per_h", "aux_kg_per_h", "boiler_kg_per_h"]].sum().sum() * 24 / 1000


def saving_pct(notice_h, floor_kn, threshold_kn, middle):
    calls = simulate.swedish_calls(seed=0).dropna(subset="distance_nm")
    curve = replace(arrival.SPEED_DEPENDENT, threshold_kn=threshold_kn, middle=middle)
    saved = arrival.savings(
        calls, notice_h=notice_h, curve=curve, floor_kn=floor_kn, within_voyage=True
    ).dropna(subset="share")
    return 100 * saved["fuel_saved_t"].sum() / saved["voyage_fuel_t"].sum()


def drift_deg(wind_from_deg, wind_ms, cross_ms, sog_ms):
    wind = {"wind_ms": wind_ms, "wind_from_deg": wind_from_deg}
    current = {"current_ms": abs(cross_ms), "current_to_deg": 90 if cross_ms > 0 else 270}
    return waterway.zhou_drift(16, "inbound", sog_ms=sog_ms, heading_deg=0, **wind, **current)


FIRST_CURVES = {
    "lightship/better_model": lightship_t,
    "payload/draught": cargo_t,
    "emissions/fuel": fuel_t_a_day,
    "arrival/sensitivity": saving_pct,
    "waterway/drift": drift_deg,
}


@pytest.mark.parametrize(("name", "first_curve"), FIRST_CURVES.items())
def test_the_sliders_move_and_show_the_packages_numbers(page, name, first_curve):
    visit(page, f"notebooks/{name}")
    box = page.locator(".sc-sliders")

    def read(selector):
        return [float(text.replace(",", "")) for text in box.locator(selector).all_inner_texts()]

    shown = set()
    for slider in box.locator("input").all():
        slider.press("ArrowLeft")
        (value,) = read("div > div:first-child > .sc-readout")
        assert value == pytest.approx(first_curve(*read("input + span")), rel=6e-4)
        shown.add(value)
    assert len(shown) > 1


@pytest.mark.parametrize("name", FIRST_CURVES)
@pytest.mark.parametrize("width", [PHONE["width"], 520])
def test_a_chart_s_labels_can_be_read_on_a_narrow_screen(page, name, width):
    page.set_viewport_size({**PHONE, "width": width})
    visit(page, f"notebooks/{name}")
    labels = page.locator(".sc-sliders svg").evaluate(LETTERING)
    assert min(label["px"] for label in labels) >= 11
    assert [label["text"] for label in labels if label["isCut"] or label["isCovered"]] == []


def test_the_payload_sliders_stop_at_a_full_ship_and_always_have_a_value(page):
    visit(page, "notebooks/payload/draught")
    box = page.locator(".sc-sliders")
    box.get_by_label("Draught (% of design draught)").last.press("End")
    assert box.locator("input + span").first.inner_text() == "100"
    assert "no value" not in box.inner_text()
    curves = json.loads(box.get_attribute("data-model"))["curves"]
    assert not any(None in curve["values"] for curve in curves)
    assert page.get_by_text("may not be loaded deeper").is_visible()


def test_the_arrival_sliders_reach_each_floor_that_the_text_quotes(page):
    visit(page, "notebooks/arrival/sensitivity")
    box, text = page.locator(".sc-sliders"), page.locator("article.bd-article").inner_text()
    quoted = re.findall(r"Threshold and floor at (\d+) kn: ([\d.]+)%", text)
    assert [knots for knots, _ in quoted] == ["9", "10", "11"]
    for knots, saving in quoted:
        for label in ["Floor (kn)", "Threshold (kn)"]:
            slider = box.get_by_label(label)
            slider.press("End")
            for _ in range(11 - int(knots)):
                slider.press("ArrowLeft")
            assert slider.get_attribute("aria-valuetext") == knots
        assert f"{float(box.locator('.sc-readout').first.inner_text()):.1f}" == saving

"""Make the README's two pictures: the front page's verdicts, and the top of a real report.

    python scripts/make_pictures.py

It needs the built book, Chromium and `shipcalc fetch santa_barbara`.
"""

import io
import tempfile
from pathlib import Path

from PIL import Image
from PIL.PngImagePlugin import PngInfo

from shipcalc import cli, datasets, real
from shipcalc.publish._pdf import chromium, open_page

STATIC = datasets.SOURCES / "book" / "_static"
FRONT_PAGE = datasets.SOURCES / "_build" / "html" / "book" / "index.html"


def save(screenshot: bytes, name: str, **notes: str) -> None:
    """Save a picture. Its `notes` say what it shows, so that a test can tell when it is stale."""
    stored = PngInfo()
    for key, text in notes.items():
        stored.add_text(key, text)
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB").quantize()
    picture.save(STATIC / name, optimize=True, pnginfo=stored)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        week = Path(folder, "santa_barbara.parquet")
        real.santa_barbara().to_parquet(week)
        if cli.main(["report", str(week), "--out", folder, "--quiet"]):
            raise SystemExit("the report failed")

        with chromium() as browser:
            page = browser.new_page(
                viewport={"width": 880, "height": 1200}, device_scale_factor=1.5
            )
            open_page(page, FRONT_PAGE)
            page.add_style_tag(content=".sc-chart figcaption { display: none }")
            verdicts = datasets.table("claims.csv")[["id", "main", "verdict"]].to_csv(index=False)
            save(page.locator(".sc-chart").screenshot(), "verdicts.png", verdicts=verdicts)

            open_page(page, Path(folder, "report.html"))
            height = page.locator("h2").nth(1).bounding_box()["y"] - 10
            summary = {"x": 0, "y": 0, "width": 880, "height": height}
            save(page.screenshot(clip=summary), "report.png")


if __name__ == "__main__":
    main()

"""A paper's claims with our verdicts, and its printed numbers beside ours."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, TypeAlias

import pandas as pd
from matplotlib.figure import Figure

from shipcalc import datasets
from shipcalc._core import records
from shipcalc._core.records import EVIDENCE, MARKS, badge, readable
from shipcalc.book import _claims, _display
from shipcalc.book._estimates import Estimate
from shipcalc.book._verdicts import check_evidence, rounded, verdict

Numbers: TypeAlias = pd.DataFrame | pd.Series | Mapping[str, float]


def _by_cell(numbers: Numbers) -> dict[tuple[str, str], float]:
    """Key numbers by row and column, leaving out a table's empty cells."""
    if isinstance(numbers, pd.DataFrame):
        stacked = numbers.stack().dropna()
        cells = zip(stacked.index, stacked.to_numpy(), strict=True)
        return {(str(row), str(column)): float(value) for (row, column), value in cells}
    return {(str(row), ""): float(value) for row, value in numbers.items()}


def _as_list(cells: pd.DataFrame) -> str:
    columns = {"Printed": cells["printed"].map(readable).map(escape)}
    if (cells["verdict"] != "out-of-reach").any():
        columns["Ours"] = cells["ours"].map(readable)
    if cells["tolerance"].notna().any():
        columns["Tolerance"] = cells["tolerance"].map(lambda t: _plus_or_minus(t) or "last digit")
    columns["Verdict"] = cells["verdict"].map(badge)
    return _display.table_html(pd.DataFrame(columns).set_axis(list(cells["quantity"])))


def _plus_or_minus(value: float | None) -> str:
    if pd.isna(value):
        return ""
    return "±" + readable(f"{float(f'{value:.2g}'):.10f}".rstrip("0").rstrip("."))


def _as_grid(cells: pd.DataFrame) -> str:
    def both(cell: pd.Series) -> str:
        printed = escape(readable(cell["printed"]))
        if cell["verdict"] == "out-of-reach":
            return printed
        if cell["verdict"] in ("illustrated", "calibrated"):
            return f'{printed}<br><em class="sc-{cell["verdict"]}">{readable(cell["ours"])}</em>'
        within = f" {_plus_or_minus(cell['tolerance'])}".rstrip()
        return (
            f'{printed}<br><span class="sc-verdict sc-{cell["verdict"]}" title="{cell["verdict"]}">'
            f"{MARKS[cell['verdict']]} {readable(cell['ours'])}<small>{within}</small></span>"
        )

    grid = cells.assign(html=cells.apply(both, axis=1)).pivot(
        index="row", columns="column", values="html"
    )
    grid = grid.loc[cells["row"].unique(), cells["column"].unique()].fillna("")
    return _display.table_html(grid.rename_axis(index=None))


class Paper:
    """One of the book's papers, by its short name. What it shows goes on the scoreboard."""

    def __init__(self, name: str) -> None:
        self.name = name

    def printed(self, item: str) -> pd.DataFrame | pd.Series:
        """Return the numbers printed in `item`: see :func:`shipcalc.datasets.printed`.

        Returns
        -------
        DataFrame or Series
            A DataFrame if the item has columns, and otherwise a Series.
        """
        return datasets.printed(self.name, item)

    def digits(self, item: str, row: str, column: str = "") -> str:
        """Return one printed number as text, with the digits that the paper gives it.

        Returns
        -------
        str
            Such as ``"0.990"``, for :func:`within_rounding`.
        """
        return str(self._cells(item, [(row, column)])["printed"].iloc[0])

    def claim(
        self,
        name: str,
        *,
        evidence: str,
        found: str,
        test: Estimate | Mapping[str, Estimate] | None = None,
        also: Mapping[str, Estimate] | None = None,
        holds: bool | None = None,
        in_part: bool = False,
    ) -> None:
        """Judge one of the paper's claims, show the verdict, and record it for the claims page.

        The claim holds if the test's whole interval lies in the claim's range, and fails if it all
        lies outside. Otherwise it is too close to call. It stays untested if there is no test,
        if the data are simulated, if fewer than 20 ships were resampled, or if other ships' data
        are put to a claim about the paper's own.

        Parameters
        ----------
        name
            The claim's ``id`` in ``data/claims.csv``, which gives its measure and range.
        evidence
            As in :meth:`compare`, or ``"none"``: the kind that the test rests on.
        found
            What was found or, if untested, what we saw and which data would decide it.
        test
            The estimate of the claim's measure, or one for each of several named conditions.
            A claim that holds under some of them only holds in part.
        also
            Other ways of estimating the same measure, by name. They are drawn, and decide nothing.
        holds, in_part
            In place of `test`, the outcome of a test that you judged yourself. The book's own
            chapters do not use them.
        """
        _claims.show(self.name, name, evidence, found, test, also, (holds, in_part))

    def compare(
        self,
        item: str,
        ours: Numbers,
        *,
        evidence: str,
        caption: str = "",
        why: str = "",
        tolerance: float | Numbers | None = None,
        basis: str = "",
        calibrated: bool = False,
        reading: str = "",
    ) -> None:
        """Show our numbers beside the printed ones, with a verdict on each.

        Parameters
        ----------
        item
            ``"Table 3"``, ``"Figure 2"``, ``"Equation 5"`` or ``"Text"``.
        ours
            Any of the item's numbers, labelled as in :meth:`printed`.
        evidence
            ``"paper-data"``, ``"printed"``, ``"other-real-data"`` or ``"simulated"``. Simulated
            numbers only illustrate, so `why` and `tolerance` do not apply to them.
        caption
            What the numbers are.
        why
            The likely cause of any difference. It goes on the scoreboard.
        tolerance, basis
            The largest difference that counts as agreement, and where that comes from. The
            default is one unit in the last printed digit.
        calibrated
            Whether the printed numbers were inputs of the simulation.
        reading
            A name for this attempt, where the same numbers are tried in several ways.
        """
        check_evidence(evidence)
        if calibrated and evidence != "simulated":
            raise ValueError("calibrated needs evidence='simulated'")
        if (tolerance is None) != (not basis):
            raise ValueError("tolerance and basis go together: say where a tolerance comes from")
        if evidence == "simulated":
            why, tolerance = "", None
        values = _by_cell(ours)
        if isinstance(tolerance, pd.DataFrame | pd.Series | Mapping):
            limits: Mapping[tuple[str, str], float | None] = _by_cell(tolerance)
        else:
            limits = dict.fromkeys(values, tolerance)
        cells = self._cells(item, values)
        judged = []
        for row, column, printed in cells[["row", "column", "printed"]].itertuples(index=False):
            value, limit = values[row, column], limits.get((row, column))
            if not math.isfinite(value) or not 0 <= (limit or 0) < math.inf:
                raise ValueError(f"{item}, {row} {column}: got {value} with tolerance {limit}")
            result = verdict(printed, value, evidence, limit, calibrated)
            judged.append((rounded(printed, value, limit), result, limit))
        cells["ours"], cells["verdict"], cells["tolerance"] = zip(*judged, strict=True)
        rule = f"Tolerance: {basis.rstrip('.') or 'one unit in the last printed digit'}."
        rule = "" if evidence == "simulated" else rule
        self._show(item, cells, evidence, caption, why, rule, reading)

    def out_of_reach(
        self, item: str, *, why: str, rows: Iterable[str] | None = None, caption: str = ""
    ) -> None:
        """List printed numbers that cannot be attempted, all of `item` by default, and say why."""
        cells = self._chosen(item, rows).assign(ours="", verdict="out-of-reach", tolerance=None)
        self._show(item, cells, "none", caption, why)

    def quote(
        self,
        item: str,
        *,
        why: str,
        rows: Iterable[str] | None = None,
        columns: Iterable[str] | None = None,
    ) -> None:
        """Note printed numbers that earn no verdict, as no comparison with them could fail."""
        cells = self._chosen(item, rows, columns).assign(ours="", verdict="")
        numbers = "; ".join(cells["quantity"] + " " + cells["printed"].map(readable))
        source = "text" if item == "Text" else item
        text = f"We take these numbers from the paper's {source}, unchecked: {numbers}. {why}"
        html = f'<p class="sc-note">{escape(text)}</p>'
        self._record(item, "none", cells, html, text, why=why)

    def figure(self, item: str, fig: Figure, *, caption: str, alt: str, evidence: str) -> None:
        """Show our version of one of the paper's figures."""
        anchor = self._redrawn(item, evidence, caption, "figure")
        simulated = evidence == "simulated"
        with _display.belonging_to(anchor):
            label = f"{item}, redrawn"
            _display.figure(fig, caption=caption, alt=alt, simulated=simulated, label=label)

    def table(
        self, item: str, data: pd.DataFrame, *, caption: str, evidence: str, **options: Any
    ) -> None:
        """Show our version of a table that has no numbers to compare."""
        anchor = self._redrawn(item, evidence, caption, "table")
        simulated = evidence == "simulated"
        with _display.belonging_to(anchor):
            _display.table(data, caption=caption, simulated=simulated, label=item, **options)

    def _chosen(
        self, item: str, rows: Iterable[str] | None, columns: Iterable[str] | None = None
    ) -> pd.DataFrame:
        """Return the printed cells in some rows and columns, by default all."""
        cells = datasets.printed_text(self.name, item)
        for axis, labels in (("row", rows), ("column", columns)):
            wanted = set(cells[axis] if labels is None else labels)
            if unknown := wanted - set(cells[axis]):
                raise ValueError(f"{item} has no {axis} {sorted(unknown)}")
            cells = cells[cells[axis].isin(wanted)]
        return self._cells(item, zip(cells["row"], cells["column"], strict=True))

    def _cells(self, item: str, keys: Iterable[tuple[str, str]]) -> pd.DataFrame:
        """Return the printed cells at `keys`, in the paper's order."""
        cells = datasets.printed_text(self.name, item).set_index(["row", "column"])
        wanted = list(keys)
        unknown = [key for key in wanted if key not in cells.index]
        if unknown or not wanted:
            raise ValueError(f"{item} has no {unknown or 'match'}; it has {list(cells.index)}")
        cells = cells[cells.index.isin(wanted)].reset_index()
        names = cells["row"].where(cells["column"] == "", cells["row"] + ": " + cells["column"])
        return cells.assign(quantity=names)

    def _show(
        self,
        item: str,
        cells: pd.DataFrame,
        evidence: str,
        caption: str,
        why: str,
        rule: str = "",
        reading: str = "",
    ) -> None:
        is_grid = len(cells) > 6 and cells["column"].nunique() > 1
        counts = cells["verdict"].value_counts()
        tally = " ".join(f"{badge(name)}: {counts[name]}." for name in MARKS if name in counts)
        has_ours = is_grid and evidence != "none"
        key = "Each cell has the printed number above and ours below. " * has_ours
        note = f"{key}Evidence: {EVIDENCE[evidence]}. {escape(rule)} {tally}"
        if why and {"differs", "out-of-reach"} & set(counts.index):
            note += f"<br><strong>Why:</strong> {escape(why)}"
        label = "From the text" if item == "Text" else item
        label += f" ({reading})" if reading else ""
        html = (
            _display.caption_html(caption, evidence == "simulated", label)
            + (_as_grid(cells) if is_grid else _as_list(cells))
            + f'<p class="sc-note">{note}</p>'
        )
        if reading:
            cells = cells.assign(quantity=cells["quantity"] + f" [{reading}]")
        text = cells[records.ROW_COLUMNS].to_string(index=False)
        self._record(item, evidence, cells, html, text, why=why, caption=caption, reading=reading)

    def _redrawn(self, item: str, evidence: str, caption: str, shows: str) -> str:
        check_evidence(evidence)
        row = dict.fromkeys([*records.ROW_COLUMNS, "row", "column"], "") | {"verdict": "redrawn"}
        text = f"{item}, redrawn"
        return self._record(
            item, evidence, pd.DataFrame([row]), "", text, caption=caption, shows=shows
        )

    def _record(
        self, item: str, evidence: str, cells: pd.DataFrame, html: str, text: str, **about: str
    ) -> str:
        """Display a comparison with the data that the scoreboard gathers, and return its anchor."""
        digest = hashlib.sha256("|".join([evidence, *cells["quantity"]]).encode()).hexdigest()
        anchor = f"{self.name}-{item.lower().replace(' ', '-')}-{digest[:6]}"
        record: dict[str, Any] = {"paper": self.name, "item": item, "evidence": evidence}
        record |= {"anchor": anchor, **records.COMPARISON_DEFAULTS, **about}
        record["rows"] = cells[records.ROW_COLUMNS].to_numpy().tolist()
        record["places"] = cells[["row", "column"]].to_numpy().tolist()
        _display.show(f'<div id="{anchor}">{html}</div>', text, {records.COMPARISON: record})
        return anchor

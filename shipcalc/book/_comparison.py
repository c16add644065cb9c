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
from shipcalc.book import _display
from shipcalc.book._verdicts import check_evidence, claim_verdict, rounded, verdict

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

    def claim(
        self,
        name: str,
        *,
        evidence: str,
        found: str,
        holds: bool | None = None,
        in_part: bool = False,
    ) -> None:
        """Show the verdict on one of the paper's claims, and record it for the claims page.

        Parameters
        ----------
        name
            The claim's ``id`` in ``data/claims.csv``, which says what would refute it.
        evidence
            As in :meth:`compare`, or ``"none"``: the kind that decided the claim.
        found
            One sentence on what was found or, if untested, on which data would decide it.
        holds, in_part
            The outcome of the test, computed from that criterion. `in_part` says whether a
            claim that does not hold outright holds under the condition that `found` names.
            Without `holds` the claim is untested.
        """
        listed = datasets.table("claims.csv").set_index("id")
        listed = listed[listed["paper"] == self.name]
        if name not in listed.index:
            known = ", ".join(listed.index)
            raise ValueError(f"the {self.name} paper has no claim {name!r}, only {known}")
        if not found.strip():
            raise ValueError("found must say what was found")
        claim, where, refuted_if = map(str, listed[["claim", "where", "refuted_if"]].loc[name])
        result, anchor = claim_verdict(evidence, holds, in_part), f"claim-{self.name}-{name}"
        html = (
            f'<div id="{anchor}" class="sc-claim sc-edge-{result.replace(" ", "-")}">'
            f"<p><strong>The paper says:</strong> {escape(claim)}</p>"
            f"<p><strong>Verdict:</strong> {badge(result)}. {escape(found)}</p>"
            f"{records.claim_note(where, refuted_if, evidence)}</div>"
        )
        record = {"paper": self.name, "id": name, "evidence": evidence, "verdict": result}
        record |= {"found": found, "anchor": anchor}
        _display.show(html, f"{claim}\nVerdict: {result}. {found}", {records.CLAIM: record})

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
        text = f"{item}, quoted without a verdict ({numbers}). {why}"
        self._record(item, "none", cells, why, f'<p class="sc-note">{escape(text)}</p>', text)

    def figure(self, item: str, fig: Figure, *, caption: str, alt: str, evidence: str) -> None:
        """Show our version of one of the paper's figures."""
        self._redrawn(item, evidence)
        simulated = evidence == "simulated"
        _display.figure(
            fig, caption=caption, alt=alt, simulated=simulated, label=f"{item}, redrawn"
        )

    def table(
        self, item: str, data: pd.DataFrame, *, caption: str, evidence: str, **options: Any
    ) -> None:
        """Show our version of a table that has no numbers to compare."""
        self._redrawn(item, evidence)
        simulated = evidence == "simulated"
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
        rows = cells[records.ROW_COLUMNS]
        if reading:
            rows = rows.assign(quantity=rows["quantity"] + f" [{reading}]")
        self._record(item, evidence, rows, why, html, rows.to_string(index=False))

    def _redrawn(self, item: str, evidence: str) -> None:
        check_evidence(evidence)
        row = {"quantity": "", "printed": "", "ours": "", "verdict": "redrawn"}
        self._record(item, evidence, pd.DataFrame([row]), "", "", f"{item}, redrawn")

    def _record(
        self, item: str, evidence: str, rows: pd.DataFrame, why: str, html: str, text: str
    ) -> None:
        """Display a comparison along with the data that the scoreboard is gathered from."""
        digest = hashlib.sha256("|".join([evidence, *rows["quantity"]]).encode()).hexdigest()
        anchor = f"{self.name}-{item.lower().replace(' ', '-')}-{digest[:6]}"
        record = {"paper": self.name, "item": item, "evidence": evidence, "why": why}
        record |= {"anchor": anchor, "rows": rows[records.ROW_COLUMNS].to_numpy().tolist()}
        _display.show(f'<div id="{anchor}">{html}</div>', text, {records.COMPARISON: record})

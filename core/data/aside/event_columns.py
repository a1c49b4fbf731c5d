"""The columns of a table of events: which heading means what, and each column's values."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...conventions import Array
from ...errors import InputError
from ..reading.characters import CURRENCY, plain_cells
from ..reading.frame import column_name, frame_grid
from ..reading.grid import Cells, Remarks, as_mask
from .cells import BLANKS, TableSource, file_grid, numbers_in

MAX_EVENT_ROWS = 2_000_000
GIVE = "Give the columns Loss and either Return period or Rate, or a catastrophe model's table."

# Where a role has several patterns, the first that any heading fits wins.
_ROLES = {
    "return period": (r"(event)?(returnperiod|returntime|rp|recurrence(interval|period)?|1in[nx]?)"
                      r"(in)?(years?|yrs?)?|دورهبازگشت",),
    "rate": (r"(event|annual|yearly|arrival|occurrence|poisson)*(rate|freq|frequency)(peryear|pa)?"
             r"|lambda|نرخ", r"(event|annual|yearly|occurrence)*(probability|prob)"),
    "deviation": (r"sd(loss)?|(loss|total)?(std|stdev|stddev|standarddeviation)(loss)?|sigma",),
    "independent": (r"(sd|sdev|stdev|stddev)(i|ind|indep|independent)"
                    r"|independent(sd|stdev|stddev|standarddeviation)",),
    "correlated": (r"(sd|sdev|stdev|stddev)(c|cor|corr|correlated)"
                   r"|correlated(sd|stdev|stddev|standarddeviation)",),
    "exposure": (r"exp|(exp|exposure|exposed)value|exposure|tiv", r"max(imum)?loss",
                 r"maximpactedexposure"),
    "loss": (r"(event|mean|expected|average|estimated|modell?ed|insured|total|scenario|gross|net|gu"
             r"|groundup)*(loss|losses|cost)(amount|value|size|gross|net|m|mn|k)?|mean|perspvalue"
             r"|خسارت", r"amount|severity|pml|gross|مبلغ"),
    "event": (r"event(id|no|num|number)", r"id"),
    "name": (r"(event|scenario)?name|نام", r"scenario|event|رویداد", r"(event)?description",
             r"peril"),
    "line": (r"line(ofbusiness|name)?|lob(name)?|businessline|رشته",
             r"class(ofbusiness)?|segment|branch"),
    "period": (r"period(no|id|number)?", r"(sim|simulated|simulation|model)?year(id|no|number)?",
               r"trial(id)?|iteration"),
    "weight": (r"(period|year)?weight",),
    "sample": (r"sample(id)?|sidx",),
    "sample type": (r"sampletype", r"type"),
    "summary": (r"summaryid",),
    "perspective": (r"perspcode|perspective",),
}  # fmt: skip
_CURVE = re.compile(
    r"(?i)(?<![a-z])([oa]?ep|ep_?(type|calc)|t?var)(?![a-z])|exceed[ae]nce|[oa]eploss"
)
_ONE_IN = r"(?i)^(1|one)[ -]*(in|:|/)[ -]*"


@dataclass(frozen=True)
class Columns:
    """The columns by role. `rows` has the number that the user sees for each row."""

    headings: dict[str, str]
    cells: dict[str, Cells | np.ndarray]
    rows: np.ndarray
    separator: str
    remarks: Remarks

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def where(self, kept: np.ndarray) -> "Columns":
        if kept.all():
            return self
        at = np.flatnonzero(kept)
        cells = {role: column.take(at) for role, column in self.cells.items()}
        return replace(self, cells=cells, rows=self.rows[at])

    def refuse(self, bad: np.ndarray, role: str, remedy: str) -> None:
        """Names the first bad row, if there is one."""
        if bad.any():
            at = int(bad.argmax())
            codes, labels = self.where(np.arange(len(bad)) == at).labels(role)
            held = f"'{labels[codes[0]][:40]}'" if labels[codes[0]] else "nothing"
            raise InputError(
                f"Row {self.rows[at]} has {held} under '{self.headings[role]}'.", remedy
            )

    def codes(self, role: str) -> np.ndarray:
        """Equal where the cells are equal, and -1 for a blank."""
        column = self.cells[role]
        if not isinstance(column, Cells):
            return np.asarray(pd.factorize(column)[0])
        text = column.text
        if role == "event":
            with suppress(pa.ArrowInvalid):  # numbers are much quicker to tell apart than text
                return np.asarray(pd.factorize(np.asarray(text.cast(pa.int64())))[0])
        return np.asarray(text.dictionary_encode().indices.fill_null(-1))

    def labels(self, role: str) -> tuple[np.ndarray, list[str]]:
        """The codes, and the text of each. The last text is empty, for the blanks."""
        column = self.cells[role]
        if isinstance(column, Cells):
            texts = column.text.drop_null().unique().to_pylist()
        else:
            texts = [f"{value:.15g}" for value in pd.factorize(column)[1]]
        return self.codes(role), [*texts, ""]

    def numbers(self, role: str) -> Array:
        """NaN for a blank. Text is refused."""
        column, remedy = self.cells[role], "Type a number there."
        if not isinstance(column, Cells):
            self.refuse(np.isinf(column), role, remedy)
            return column.astype(float, copy=False)
        heading, text = self.headings[role], column.text
        values = numbers_in(column, heading, self.separator, self.remarks)
        is_percent = np.full(len(values), "%" in heading)
        if (np.isnan(values) & column.filled).any() and role in ("rate", "return period", "weight"):
            text = plain_cells(text)
            is_one_in = as_mask(pc.match_substring_regex(text, _ONE_IN))
            is_percent = (is_percent | as_mask(pc.ends_with(text, "%"))) & ~is_one_in
            tail = r"[ -]*(years?|yrs?|y)$" if role == "return period" else r" *(%|years?)$"
            bare = pc.replace_substring_regex(text, f"{_ONE_IN}|{tail}", "")
            values = numbers_in(
                Cells.of(bare, column.native), heading, self.separator, self.remarks
            )
            if role != "return period":
                self.refuse(is_one_in & (values == 0), role, remedy)
                values = np.divide(1, values, out=values.copy(), where=is_one_in)
        if (unread := np.isnan(values) & column.filled).any():
            is_blank = as_mask(pc.is_in(pc.utf8_lower(text), pa.array(BLANKS)))
            self.refuse(unread & ~is_blank, role, remedy)
        return np.where(is_percent, values / 100, values) if role in ("rate", "weight") else values

    def amounts(self, role: str) -> Array:
        """Zero throughout if there is no such column."""
        if role not in self:
            return np.zeros(len(self.rows))
        values = self.numbers(role)
        self.refuse(~(values >= 0), role, "Type a number that is zero or more.")
        return values


def find_columns(source: TableSource) -> Columns:
    remarks, separator, first = Remarks(), "", 0
    cells: dict[str, Cells | np.ndarray]
    if isinstance(source, pd.DataFrame):
        _check_rows(len(source))
        if any(name is not None and name not in source for name in source.index.names):
            source = source.reset_index(allow_duplicates=True)
        names = [column_name(name) for name in source.columns]
        places = _places(names)
        cells = {role: _frame_column(source.iloc[:, at], remarks) for role, at in places.items()}
    else:
        grid = file_grid(source, remarks)
        top = [] if grid.names else grid.rows(np.arange(min(grid.height, 30)))
        header = max(range(len(top)), key=lambda row: len(_matches(top[row])), default=-1)
        _refuse_curve([cell for row in top[: header + 1] for cell in row])
        names, first, separator = (
            top[header] if top else grid.names or [],
            header + 1,
            grid.separator,
        )
        _check_rows(grid.height - first)
        places, body = _places(names), np.arange(first, grid.height)
        cells = {role: grid.columns[at].take(body) for role, at in places.items()}
        if grid.widths is not None and separator == ",":
            for at in np.flatnonzero(grid.widths[first:] > grid.widths[header]):
                if any(grid.rows(body[at : at + 1])[0][grid.widths[header] :]):
                    raise InputError(
                        f"Row {first + at + 1} has more cells than there are headings.",
                        "Remove the commas from its numbers and names, or put them in quotes.",
                    )
    filled = [c.filled if isinstance(c, Cells) else ~np.isnan(c) for c in cells.values()]
    if not np.any(filled):
        raise InputError("The table has headings but no events.", "Add a row for each event.")
    headings = {role: names[at] for role, at in places.items()}
    rows = first + 1 + np.arange(len(filled[0]))
    columns = Columns(headings, cells, rows, separator, remarks).where(np.any(filled, axis=0))
    for role in ("name", "sample type", "perspective"):
        if role in columns:
            _refuse_curve(columns.where(np.arange(len(columns.rows)) < 5).labels(role)[1])
    return columns


def _check_rows(count: int) -> None:
    if count > MAX_EVENT_ROWS:
        raise InputError(
            f"The table has {count:,} rows; the limit is {MAX_EVENT_ROWS:,}.",
            "Export it with fewer samples, or as one summary for the whole book.",
        )
    if count < 1:
        raise InputError("The table has no events.", GIVE)


def _frame_column(column: pd.Series, remarks: Remarks) -> Cells | np.ndarray:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return np.asarray(column)
    if column.dtype.kind in "iuf" or column.isna().all():
        return np.asarray(column.to_numpy(float, na_value=np.nan))
    if column.dtype.kind in "mc":
        column = column.astype(str)
    return frame_grid(column.reset_index(drop=True), remarks).columns[0]


def _key(heading: str) -> str:
    """Without case, spacing, a currency or a remark in brackets."""
    bare = re.sub(rf"(?i)[(\[].*?[)\]]|[ _](in )?{CURRENCY} ?(m|k|'?000s?)?$", "", heading[:100])
    return re.sub(r"[\W_]", "", bare.lower())


def _matches(names: list[str]) -> dict[str, list[int]]:
    keys, found = [_key(name) for name in names], dict[str, list[int]]()
    for role, patterns in _ROLES.items():
        for pattern in patterns:
            if fitting := [at for at, key in enumerate(keys) if re.fullmatch(pattern, key)]:
                found.setdefault(role, fitting)
    return found


def _places(names: list[str]) -> dict[str, int]:
    _refuse_curve(names)
    found = _matches(names)
    if "loss" not in found:
        shown = ", ".join(f"'{name[:30]}'" for name in names[:8] if name)
        raise InputError(f"No column of losses was found among {shown or 'the headings'}.", GIVE)
    for role, places in found.items():
        if len(places) > 1 and role != "name":
            shown = " and ".join(f"'{names[at]}'" for at in places[:2])
            raise InputError(f"Both {shown} could be the {role}.", "Keep only one of them.")
    # A deviation that went unread would make the tail too light.
    used = {places[0] for places in found.values()}
    for at, name in enumerate(names):
        if at not in used and re.search(r"^sd|^std|deviation|stdev|stddev|^co?v$", _key(name)):
            raise InputError(
                f"Column '{name[:40]}' seems to hold the spread of the losses, in an unknown form.",
                "Give it as amounts under the heading 'Standard deviation', or remove it.",
            )
    return {role: places[0] for role, places in found.items()}


def _refuse_curve(texts: list[str]) -> None:
    if said := next(filter(_CURVE.search, texts), None):
        raise InputError(
            f"'{said[:40]}' marks an exceedance curve. Its rows are points on one curve, not "
            "separate events, so adding them would overstate the risk.",
            "Export the model's event loss table or period loss table instead.",
        )

"""Events that the claims file never met: a few that the user names, or a catastrophe model's.

A model's table is brought to one row for each loss that can happen. An event table gives each a
yearly rate. A period table puts each in one of a number of equally likely years.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...conventions import Array
from ...errors import InputError
from ..limits import MAX_LINES
from ..reading.grid import name_rows
from ..reading.units import unit_in
from .cells import TableSource
from .event_columns import GIVE, Columns, find_columns
from .event_periods import MAX_PERIODS, read_periods

MAX_NAMED = 50
_SPREADS = ("deviation", "independent", "correlated")
_MEAN_SAMPLE, _SAMPLED_TYPE = -1, 2  # Oasis's codes


@dataclass(frozen=True)
class NamedEvent:
    """It happens at a rate of 1 / `return_period` a year. A `line` of None is the whole book."""

    name: str
    line: str | None
    return_period: float
    loss: float

    def __post_init__(self) -> None:
        event = f"Event '{self.name}'" if self.name else "An event"
        if not (0 < self.return_period < math.inf and 1 / self.return_period < math.inf):
            raise InputError(
                f"{event} has a return period of {self.return_period:g}.",
                "Give a number of years above zero, such as 200.",
            )
        if not 0 <= self.loss < math.inf:
            raise InputError(f"{event} has a loss of {self.loss:g}.", "Give zero or more.")


@dataclass(frozen=True)
class EventTable:
    """A catastrophe model's table. A `line` of None is the whole book.

    `periods` is 0 for an event table, and otherwise the number of equally likely years, with those
    that have no loss. `packed` holds four columns of little-endian float64, one after another: the
    rate (or the period's number from 0), the mean, the standard deviation and the exposure.
    With several `lines`, a column for each follows: its share of the row's loss.
    """

    name: str
    lines: tuple[str | None, ...]
    periods: int
    notes: tuple[str, ...] = ()
    packed: bytes = field(default=b"", repr=False)

    def __post_init__(self) -> None:
        is_sound = bool(self.lines) and 0 <= self.periods <= MAX_PERIODS
        is_sound = is_sound and len(self.packed) % (8 * self._width) == 0
        if is_sound and self.packed:
            columns = self._columns
            is_sound = columns.min() >= 0 and columns.max() < math.inf
            if is_sound and self.periods:
                is_sound = (
                    columns[0].max() < self.periods and (columns[0] == columns[0].round()).all()
                )
        if not is_sound:
            raise InputError(f"The event table '{self.name}' is damaged.", "Give it again.")

    def __len__(self) -> int:
        return len(self.packed) // (8 * self._width)

    @property
    def _width(self) -> int:
        return 4 + (len(self.lines) if len(self.lines) > 1 else 0)

    @property
    def _columns(self) -> Array:
        return np.frombuffer(self.packed, "<f8").reshape(self._width, -1)

    @property
    def rates(self) -> Array:
        """Of each row, a year. A row of a period table happens once in all its years."""
        return np.broadcast_to(1 / self.periods, len(self)) if self.periods else self._columns[0]

    @property
    def period_numbers(self) -> np.ndarray:
        """Whole numbers from 0. An event table has none."""
        return self._columns[0, : len(self) if self.periods else 0].astype(np.int64)

    @property
    def means(self) -> Array:
        return self._columns[1]

    @property
    def deviations(self) -> Array:
        return self._columns[2]

    @property
    def exposures(self) -> Array:
        """Zero where the table gave none."""
        return self._columns[3]

    @property
    def shares(self) -> Array:
        """A row for each of `lines`. A single line has a single 1, for all the events."""
        return self._columns[4:] if len(self.lines) > 1 else np.ones((1, 1))

    @property
    def yearly_mean(self) -> float:
        return float(self.rates @ self.means)


def read_events(
    source: TableSource, line: str | None = None, name: str = ""
) -> tuple[tuple[NamedEvent, ...], tuple[EventTable, ...]]:
    """Read a short list of events, or a model's event or period table.

    Args:
        source: A DataFrame, a file's path, or the bytes of a file or of pasted text.
        line: For the rows that name no line of their own.
        name: For a model's table.
    """
    columns = find_columns(source)
    for role in ("event", "name", "period"):
        if role in columns:
            is_last = columns.rows == columns.rows[-1]
            if columns.where(is_last).labels(role)[1][0].lower() in ("total", "grand total", "sum"):
                columns.refuse(is_last, role, "Remove the row of totals.")
    is_modelled = any(role in columns for role in ("event", "sample", "summary", *_SPREADS))
    has_rates = "rate" in columns or "return period" in columns
    if not has_rates and "period" not in columns:
        raise _no_rates()
    if "prob" in columns.headings.get("rate", "").lower():
        if "name" not in columns and not is_modelled:
            raise InputError(
                "Losses with only their probabilities may be an exceedance curve.",
                "If each row is a separate event, head that column 'Rate'.",
            )
        columns.refuse(columns.numbers("rate") > 1, "rate", "A probability is at most 1, or 100%.")
        columns.remarks.notes.append("Each event's probability was taken as its yearly rate.")
    if has_rates and not is_modelled and len(columns.rows) <= MAX_NAMED:
        return _named(columns, line), ()
    return (), (_table(columns, line, name, has_rates),)


def _no_rates() -> InputError:
    return InputError(
        "The table has no rates, so it does not say how often each event happens.",
        f"{GIVE} From Oasis, give a period table (splt or mplt).",
    )


def _frequencies(columns: Columns) -> tuple[Array, Array]:
    """Rates and return periods. Where a row has both, they must agree but for rounding."""
    blank = np.full(len(columns.rows), np.nan)
    rates, periods = (
        columns.numbers(r) if r in columns else blank for r in ("rate", "return period")
    )
    if "return period" in columns:
        is_bad = (periods < 1e-300) | (np.isnan(periods) & np.isnan(rates))
        columns.refuse(is_bad, "return period", "Give a number of years above zero, such as 200.")
        remedy = (
            "It does not agree with the row's rate. Correct it, or keep one of the two columns."
        )
        columns.refuse(np.abs(rates * periods - 1) > 0.1, "return period", remedy)
        rates = np.where(np.isnan(rates), 1 / periods, rates)
    if len(rates) > 1 and not (np.nan_to_num(rates) != 0).any():
        raise _no_rates()
    columns.refuse(~(rates >= 0), "rate", "Give the number of such events a year, such as 0.005.")
    return rates, periods


def _lines(columns: Columns, line: str | None) -> tuple[np.ndarray, list[str | None]]:
    if "line" not in columns:
        return np.zeros(len(columns.rows), int), [line]
    codes, labels = columns.labels("line")
    places: dict[str | None, int] = {}
    merged = np.array([places.setdefault(label or line, len(places)) for label in labels])
    return merged[codes], list(places)


def _named(columns: Columns, line: str | None) -> tuple[NamedEvent, ...]:
    rates, periods = _frequencies(columns)
    columns.refuse(rates < 1e-300, "rate", "Give a rate above zero, such as 0.005.")
    periods = np.where(np.isnan(periods), 1 / rates, periods)
    names, texts = columns.labels("name") if "name" in columns else ([0] * len(rates), [""])
    codes, lines = _lines(columns, line)
    return tuple(
        NamedEvent(texts[name], lines[code], float(period), float(loss))
        for name, code, period, loss in zip(
            names, codes, periods, columns.amounts("loss"), strict=True
        )
    )


def _table(columns: Columns, line: str | None, name: str, has_rates: bool) -> EventTable:
    notes = columns.remarks.notes
    if has_rates and "weight" in columns and "period" in columns:
        has_rates = False  # the years are the model's own draws from those rates
    columns, samples = _one_view(columns)
    sample = np.maximum(columns.numbers("sample") - 1, 0) if "sample" in columns else 0
    if has_rates:
        # Each sample of an event is a loss of its own, with its share of the event's rate.
        when, periods = _frequencies(columns)[0] / samples, 0
    else:
        numbers, count = read_periods(columns)
        when, periods = numbers * samples + sample, count * samples
    parts = [role for role in _SPREADS[1:] if role in columns]
    spreads = ["deviation"] if "deviation" in columns else parts
    if len(spreads) == 2:
        notes.append("The independent and correlated standard deviations were added.")
    if unit_in(columns.headings["loss"]) != 1:
        notes.append(f"The amounts under '{columns.headings['loss']}' were taken as written.")
    codes, lines = _lines(columns, line)
    losses = pd.DataFrame(
        {
            "when": when,
            "mean": columns.amounts("loss"),
            "deviation": sum(map(columns.amounts, spreads), np.zeros(len(when))),
            "exposure": columns.amounts("exposure") if spreads else 0.0,
            "line": codes,
            "row": columns.rows,
        },
        copy=False,
    )
    present = np.flatnonzero(np.bincount(codes))
    if len(present) > MAX_LINES:
        raise InputError(f"The table names more than {MAX_LINES} lines.", "Group them into fewer.")
    by_line = [f"line {code}" for code in present] if len(present) > 1 else []
    for title, code in zip(by_line, present, strict=False):
        losses[title] = losses["mean"] * (codes == code)
    losses = _whole_events(losses, columns, sample, has_rates, by_line)
    rows = losses["row"].to_numpy()
    values = np.array([losses[part] for part in ("when", "mean", "deviation", "exposure")], "<f8")
    _, mean, deviation, exposure = values
    # A beta on (0, exposure) with this mean has a variance under mean x (exposure - mean).
    most = np.sqrt(mean) * np.sqrt(np.maximum(exposure - mean, 0))
    has_no_beta = (deviation > 0) & ((mean == 0) | ((exposure > 0) & (deviation >= most)))
    if has_no_beta.any():
        deviation[has_no_beta] = 0
        notes.append(
            "The standard deviation is too large for the mean and the exposure in "
            f"{name_rows(rows[has_no_beta])}. There the loss was taken at its mean."
        )
    shares = losses[by_line].to_numpy("<f8").T / np.where(mean > 0, mean, 1)
    named = tuple(lines[code] for code in present)
    packed = values.tobytes() + shares.tobytes()
    return EventTable(name, named, periods, tuple(dict.fromkeys(notes)), packed)


def _one_view(columns: Columns) -> tuple[Columns, int]:
    """Models list the same loss in several ways. Gives the rows of one way, and its samples."""
    notes = columns.remarks.notes
    if "perspective" in columns:
        codes = columns.codes("perspective")
        columns.refuse(codes != codes[0], "perspective", "Keep one perspective, such as gross.")
    if "sample type" in columns and (
        "summary" in columns or columns.headings["sample type"].lower() != "type"
    ):
        types = columns.amounts("sample type")
        columns.refuse(~np.isin(types, (1, 2)), "sample type", "It must be 1 or 2, as in Oasis.")
        if np.ptp(types):
            notes.append("Each loss is listed twice. The sampled rows (type 2) were used.")
            columns = columns.where(types == _SAMPLED_TYPE)
    if "sample" not in columns:
        return columns, 1
    ids = columns.numbers("sample")
    is_bad = (ids != np.floor(ids)) | (ids == 0) | (ids > MAX_PERIODS)
    columns.refuse(is_bad, "sample", "Number the samples 1, 2, 3 and so on.")
    if (samples := int(ids.max())) > 0:
        notes.append(f"The highest sample is number {samples:,}, so that many were counted.")
        if ids.min() < 0:
            notes.append("Rows with a negative sample number are statistics, and were left out.")
        return columns.where(ids > 0), samples
    if _MEAN_SAMPLE not in ids:
        raise InputError("The table holds neither samples nor mean losses.", "Export it with them.")
    notes.append("The table has no samples, so its mean losses (sample -1) were used.")
    return columns.where(ids == _MEAN_SAMPLE), 1


def _whole_events(
    losses: pd.DataFrame, columns: Columns, sample: Array | int, has_rates: bool, by_line: list[str]
) -> pd.DataFrame:
    """Adds up the summaries and lines of each event, since a layer responds to its whole loss.

    `by_line` are the columns that keep each line's part.
    """
    notes = columns.remarks.notes
    summaries = columns.codes("summary") if "summary" in columns else np.zeros(1)
    if "event" not in columns:
        if np.ptp(summaries):
            raise InputError("The table has several summaries but no event ids.", "Add EventId.")
        return losses
    events = columns.codes("event")
    columns.refuse(events < 0, "event", "Give each row its event's id.")
    if events.max() + 1 == len(events):
        return losses
    keys = ["line", "event", "draw"]
    losses = losses.assign(event=events, draw=sample if has_rates else losses["when"], summary=0)
    if np.ptp(summaries):
        losses["summary"] = summaries
    is_repeat = losses.duplicated([*keys, "summary"]).to_numpy()
    if has_rates:
        remedy = "An earlier row has the same id. Add up the parts of an event, or change the id."
        columns.refuse(is_repeat, "event", remedy)
    elif is_repeat.any():
        notes.append(
            f"An event comes again in the same year in {name_rows(columns.rows[is_repeat])}. "
            "Each row was taken as a separate loss."
        )
    if has_rates and np.ptp(summaries):
        differs = ~np.isclose(
            losses.groupby(keys)["when"].transform("first"), losses["when"], atol=0
        )
        columns.refuse(differs, "event", "Give all the rows of one event the same rate.")
    if not (np.ptp(summaries) or by_line):
        return losses
    # Lines may number their events apart, so an id is one event only where the rate is the same.
    losses["turn"] = losses.groupby([*keys, "summary"]).cumcount()
    parts = losses.groupby(["event", "draw", "when", "turn"], sort=False, as_index=False)
    added = dict.fromkeys(("mean", "deviation", "exposure", *by_line), "sum")
    whole = parts.agg({"row": "first", **added})
    if len(whole) < len(losses):
        notes.append("The parts of each event were added, and so were any standard deviations.")
    return whole

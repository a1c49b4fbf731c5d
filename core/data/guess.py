"""A first guess at which column plays which part, and the questions that it leaves open."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from . import vocabulary as words
from .arithmetic import Split, spreads_like_money
from .guessing.amounts import Amounts, Evidence, choose_amounts
from .guessing.likeness import NEARLY_ALWAYS, sum_among
from .guessing.lines import Lines, choose_line, is_flag
from .guessing.merit import merit_of
from .guessing.payments import Repeats, choose_way, find_repeats, valuation_column
from .guessing.premium import find_premium, premium_question
from .guessing.questions import Question
from .guessing.sampling import figures, sampled
from .guessing.standing import reserve_question, splits_in, with_standing
from .guessing.terms import with_terms
from .guessing.timing import are_period_totals, choose_date
from .guessing.triangle import refuse_triangle
from .mapping import ColumnMapping
from .periods import observed_window
from .preparation import Preparation
from .table import Table

NAMEABLE = ("amounts", "date", "line")
NEW_FILE = Preparation(
    pool_small_lines=True,
    count_undated=True,
    any_calendar=True,
    skip_gaps=True,
    find_payment_runs=True,
)


@dataclass(frozen=True)
class Guess:
    """`reasons` says why a column of numbers is no amount; `line_offers` could serve as lines."""

    mapping: ColumnMapping
    preparation: Preparation
    questions: tuple[Question, ...]
    reasons: Mapping[str, str]
    line_offers: tuple[str, ...]


def guess_columns(table: Table, named: Mapping[str, Any] | None = None) -> Guess:
    """`named` may fix `amounts`, `date` and `line`, each as in a mapping. The rest fits around."""
    named = named or {}
    frame = sampled(table.frame)
    fixed = (*named.get("amounts", ()), named.get("date"), named.get("line"))
    free = [name for name in frame if name not in fixed]
    numbers = [n for n in table.number_columns if n in free and table.frame[n].notna().any()]
    if not numbers and "amounts" not in named:
        raise InputError(
            f"None of the columns ({', '.join(frame.columns[:10])}) holds amounts.",
            "A claims file needs at least one column of numbers.",
        )
    refuse_triangle(table)
    runs = table.joined if table.joined and table.joined.claim else None
    if runs is not None:
        free = [name for name in free if name not in astuple(runs)]
        numbers = [name for name in numbers if name in free] or numbers
    date, about_date = choose_date(frame, [name for name in table.date_columns if name in free])
    if "date" in named:
        date, about_date = named["date"], None
    labels = [name for name in free if name not in table.date_columns]
    lines = choose_line(frame, labels, date)
    if "line" in named:
        lines = Lines(named["line"], tuple(filter(None, (lines.taken, *lines.offers))), ())
    mapping = _with_caps(frame, ColumnMapping(date=date, line=lines.taken), labels, numbers)
    if "amounts" not in named and not set(numbers) - set(mapping.columns):
        mapping = ColumnMapping(date=date, line=named.get("line"))
    splits = splits_in(table)
    # Whatever they are called, these are no numbers of policies or claims.
    money = {name for split in splits for name in (split.incurred, *split.parts)}
    money |= {name for name in numbers if spreads_like_money(figures(frame[name]))}
    labels = [name for name in labels if name not in (*mapping.columns, *money)]
    mapping = replace(mapping, policy=_policy_column(frame, labels))
    if runs is None:
        mapping, lines = _with_totals(table, mapping, lines, numbers, "line" in named)
    repeats = None
    if not mapping.are_totals and runs is None:
        repeats = find_repeats(table.frame, labels, date, mapping.policy)
    others = (*mapping.columns, repeats and repeats.claim)
    numbers = [name for name in numbers if name not in others] or numbers
    premium, claims, every_number = None, named.get("amounts"), numbers
    if mapping.are_totals and (premium := find_premium(table, mapping, numbers, claims or ())):
        mapping = replace(mapping, exposure=premium.name)
        apart = (premium.name, premium.ratio, *premium.others)
        numbers = [name for name in numbers if name not in apart]
        claims = claims or premium.claims or None
    amounts, is_sure = _amounts(table, mapping, numbers, repeats, splits, claims)
    mapping = mapping.assign("amounts", amounts.taken).assign("total", amounts.total)
    if amounts.sum_insured not in mapping.columns:
        mapping = replace(mapping, sum_insured=amounts.sum_insured)
    paid = frame[list(amounts.taken)]
    is_reversed = bool((paid < 0).sum(axis=None) > 4 * (paid > 0).sum(axis=None))
    mapping, preparation, about_rows = replace(mapping, signs_reversed=is_reversed), NEW_FILE, None
    if mapping.limit or mapping.censored:
        # In whatever order the amounts are named, a limit speaks of the first in the file.
        first = min(amounts.taken, key=list(frame).index)
        mapping = replace(mapping, capped=None if first == amounts.taken[0] else first)
    if runs is not None and runs.claim not in mapping.columns:
        valued = None if runs.valued in mapping.columns else runs.valued
        mapping = replace(mapping, claim=runs.claim, valued=valued)
        preparation = replace(preparation, repeated_claims="latest")
    if repeats is not None and repeats.claim not in mapping.columns:
        valued = valuation_column(repeats, [n for n in frame if n not in mapping.amounts])
        way, about_rows = choose_way(repeats, amounts.taken, mapping.line, valued, is_sure)
        valued = None if valued in mapping.columns else valued
        mapping = replace(mapping, claim=repeats.claim, valued=valued)
        preparation = replace(preparation, repeated_claims=way)
    if not mapping.are_totals:
        mapping = with_standing(table, with_terms(table, mapping))
    if date is not None and len(days := table.frame[date].dropna().to_numpy("datetime64[D]")):
        # Saved, so that next quarter's file keeps the same years.
        window = observed_window(days, mapping.are_totals)
        preparation = replace(preparation, year_start=window.year_start)
    if about_date is not None and mapping.valued is not None:
        offered = {reply.parts["date"] for reply in about_date.replies}
        is_settled = offered == {date, mapping.valued} and preparation.repeated_claims == "latest"
        about_date = None if is_settled else about_date
    about_line = lines.question if len(amounts.taken) == 1 else None
    about_reserve = None if "amounts" in named else reserve_question(table, mapping, splits)
    about_premium = premium_question(premium, mapping, every_number) if premium else None
    questions = tuple(
        filter(
            None,
            (amounts.question, about_premium, about_reserve, about_rows, about_date, about_line),
        )
    )
    offers = tuple(name for name in lines.offers if name not in mapping.columns)
    of_lines = dict.fromkeys(premium.others if premium else (), "The premium of another line")
    return Guess(mapping, preparation, questions, amounts.reasons | of_lines, offers)


def _with_caps(
    frame: pd.DataFrame, mapping: ColumnMapping, labels: list[str], numbers: list[str]
) -> ColumnMapping:
    labels = [name for name in labels if name not in mapping.columns]
    flags = [n for n in labels if (n in words.CENSORED or n in words.LIMIT) and is_flag(frame[n])]
    limits = [
        name
        for name in labels
        if name in numbers and name in words.LIMIT and name not in flags
        if name not in words.PAID and name not in words.INCURRED
    ]
    censored = next((name for name in flags if name in words.CENSORED), None)
    return replace(mapping, censored=censored, limit=next(iter(limits), None))


def _policy_column(frame: pd.DataFrame, others: list[str]) -> str | None:
    unlike = (
        words.YEAR,
        words.KIND,
        words.LIMIT,
        words.NOT_A_LOSS,
        words.NEVER_A_LOSS,
        words.DURATION,
        words.TERMS,
        words.NOT_A_LINE,
        words.MONEY,
        words.HARM,
        words.SUM_INSURED,
    )
    named = [n for n in others if n in words.POLICY and not any(n in kind for kind in unlike)]
    return max(named, key=lambda name: frame[name].nunique(), default=None)


def _with_totals(
    table: Table, mapping: ColumnMapping, lines: Lines, numbers: list[str], line_is_named: bool
) -> tuple[ColumnMapping, Lines]:
    """A label that has exactly one row in each period divides totals, whatever it is called."""
    frame, date = table.frame, mapping.date
    if date is None or mapping.policy is not None:
        return mapping, lines
    top = frame.iloc[:1000]
    hit = sum(
        (top[name] > 0).mean() > 0.9 and merit_of(table, name, True).is_plausible
        for name in numbers
    )
    if are_period_totals(frame, date, mapping.line, hit):
        return replace(mapping, are_totals=True), replace(lines, unknown=())
    for label in lines.offers if mapping.line is None else ():
        is_full = len(frame) >= 0.9 * frame[date].nunique() * top[label].nunique()
        if is_full and are_period_totals(frame, date, label, hit):
            line = label if label in lines.unknown and not line_is_named else None
            return replace(mapping, are_totals=True, line=line), replace(lines, taken=line)
    return mapping, lines


def _amounts(
    table: Table,
    mapping: ColumnMapping,
    numbers: list[str],
    repeats: Repeats | None,
    splits: list[Split],
    named: tuple[str, ...] | None,
) -> tuple[Amounts, bool]:
    """The amounts, and whether a column of whole claims confirms that the rows are payments."""
    names = [name for name in table.number_columns if name in (*numbers, *(named or ()))]
    evidence = Evidence(table, names, mapping.date, mapping.are_totals)
    set_apart: dict[str, str] = {}
    confirmed = []
    if repeats is not None:
        money = [n for n in names if evidence.merits[n].is_plausible or n in (named or ())]
        steady = [name for name in money if repeats.is_steady(name)]
        varying = [name for name in money if name not in steady]
        confirmed = [n for n in varying if any(repeats.adds_up_to(n, whole) for whole in steady)]
        if any(evidence.merits[name].by_name >= 1.5 or name in confirmed for name in varying):
            # What is incurred holds the reserve as well, so it outranks payments that fall short.
            repeated = [name for name in steady if confirmed or name not in words.INCURRED]
            set_apart |= dict.fromkeys(repeated, "Repeated on each row of a claim")
        if confirmed:
            others = [name for name in varying if name not in confirmed]
            set_apart |= dict.fromkeys(others, f"The payments are in '{confirmed[0]}'")
    for split in splits:
        if split.incurred in names and split.incurred not in set_apart:
            set_apart |= dict.fromkeys(split.parts, f"A part of '{split.incurred}'")
            evidence.confirm(split.incurred, 4.0)
    insured = []
    for ratio, loss, base in evidence.damage_ratios(sampled(table.frame)):
        if loss not in set_apart:
            set_apart[ratio] = f"A ratio: '{loss}' over '{base}'"
            set_apart[base] = f"A sum insured or a premium, as '{ratio}' shows"
            if all(m.by_name < 2.5 for n, m in evidence.merits.items() if n not in (loss, ratio)):
                evidence.confirm(loss, 3.0)  # beside a named loss, it may as well be a premium
            if np.mean(evidence.values[loss] <= evidence.values[base]) >= NEARLY_ALWAYS:
                insured.append(base)
    found = choose_amounts(evidence, mapping.line is not None, set_apart)
    if named is not None:
        found = _as_named(evidence, found, named, mapping.line is not None)
    found = replace(found, sum_insured=next(iter(insured), None))
    return found, bool(confirmed) and set(found.taken) <= set(confirmed)


def _as_named(
    evidence: Evidence, found: Amounts, named: tuple[str, ...], has_line: bool
) -> Amounts:
    """The named columns, in their order. One that sums the others is still not counted twice."""
    reasons = found.reasons | dict.fromkeys(found.taken, "Not chosen")
    if set(named) == set(found.taken):
        return Amounts(named, found.total, reasons)
    summed = sum_among({name: evidence.values[name] for name in named}, list(named))
    if summed is None or len(summed[1]) < len(named) - 1:
        return Amounts(named, None, reasons)
    return Amounts(tuple(summed[1]), None if has_line else summed[0], reasons)

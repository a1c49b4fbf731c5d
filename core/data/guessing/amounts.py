"""Which column holds the claims. One is taken, and others only as parts of the same whole."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import vocabulary as words
from ..arithmetic import damage_ratios, spreads_like_money
from ..limits import MAX_LINES
from ..periods import calendar_years
from ..table import Table
from .likeness import Likeness, is_own_share, likeness, sum_among
from .merit import RULED_OUT, Merit, merit_of
from .questions import Question, Reply, quoted
from .sampling import figures

# A lead of fewer points than this is a close call.
CLEAR_LEAD = 1.5
MOST_RIVALS, MOST_ANSWERS, MOST_COMPARED = 3, 6, 10


@dataclass(frozen=True)
class Amounts:
    """`reasons` says why each other column of numbers is not taken."""

    taken: tuple[str, ...]
    total: str | None
    reasons: dict[str, str]
    question: Question | None = None
    sum_insured: str | None = None


class Evidence:
    """The columns of numbers that may be the amount, each alone and in pairs."""

    def __init__(self, table: Table, names: list[str], date: str | None, periodic: bool) -> None:
        self.periodic = periodic
        self.merits = {name: merit_of(table, name, periodic) for name in names}
        self.values = {name: figures(table.frame[name]) for name in names}
        self._known: dict[tuple[str, str], Likeness | None] = {}
        self.confirmed: set[str] = set()
        self.years = None
        if date is not None and len(names) > 1:
            days = table.frame[date].to_numpy()
            self.years = np.where(np.isnat(days), 0, calendar_years(days))
        self.has_reserve = any(n in words.RESERVE and self.values[n].any() for n in names)

    def confirm(self, name: str, points: float) -> None:
        """Arithmetic shows a column to be a whole claim, which counts as a name of these points."""
        self.confirmed.add(name)
        if name not in words.NET:
            merit = self.merits[name]
            self.merits[name] = replace(merit, by_name=max(merit.by_name, points), objection="")

    def damage_ratios(self, frame: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
        """A premium rate, and the share of a loss that was paid, are ratios of another kind."""
        columns = {name: figures(frame[name]) for name in self.values}
        for name, column in frame.select_dtypes("str").items():
            if column.head(20).str.endswith("%").any():
                digits = column.str.rstrip("% ").str.replace(",", ".")
                columns[str(name)] = figures(pd.to_numeric(digits, errors="coerce"))
        for ratio, loss, base in damage_ratios(columns):
            if {loss, base} <= set(self.merits) and self.merits[base].by_name < 2.5:
                is_other = any(name in words.TERMS for name in (ratio, loss, base))
                if not is_other and base not in words.ASKED and base not in words.CLAIM:
                    yield ratio, loss, base

    def may_be_misnamed(self, name: str) -> bool:
        """Ruled out by one word of its name, yet another word and its values speak of a loss."""
        is_term = any(name in kind for kind in (words.TERMS, words.LIMIT, words.SUM_INSURED))
        is_named = self.merits[name].by_name <= RULED_OUT and name in words.AMOUNT and not is_term
        return is_named and spreads_like_money(self.values[name])

    def alike(self, first: str, second: str) -> Likeness | None:
        if (pair := (first, second)) not in self._known:
            a, b = self.values[first], self.values[second]
            self._known[pair] = likeness(a, b, self.years, self.periodic)
        return self._known[pair]

    def lead(self, first: str, second: str) -> float:
        """The points by which `first` is likelier than `second` to be the cost of the claim."""
        a, b, alike = self.merits[first], self.merits[second], self.alike(first, second)
        lead = a.by_name - b.by_name
        for name, other, sign in ((first, second, 1), (second, first, -1)):
            is_whole = other in words.INCURRED or (self.has_reserve and other in words.TOTAL)
            lead -= sign * 3 * (_stage(name) == "paid" and is_whole and _stage(other) != "paid")
            lead += sign * 2 * (_year_in(name) > _year_in(other) > 0)
        if alike is None or alike.kind == "bounded":
            lead += a.by_values - b.by_values + 3 * (b.is_count_beside(a) - a.is_count_beside(b))
        if alike is None:
            return lead
        if alike.kind in ("bounded", "within") and a.is_round != b.is_round:
            # Round figures that a claim never passes are what was insured or asked for.
            lead += 1.5 * (b.is_round - a.is_round) * (a.is_round == alike.first_is_larger)
        larger, smaller = (first, second) if alike.first_is_larger else (second, first)
        is_part = smaller in words.NET or (covers_in(smaller) and not covers_in(larger))
        if is_part and alike.kind in ("within", "mostly equal") and larger not in words.ASKED:
            return lead + (2.5 if alike.first_is_larger else -2.5)
        if alike.kind in ("within", "mostly equal") and _is_outcome(smaller, larger):
            return lead - (2.5 if alike.first_is_larger else -2.5)
        # Above what is paid and reserved lies the loss before its deductible and limit.
        is_borne = (
            smaller in self.confirmed and _stage(smaller) == "incurred" and not _stage(larger)
        )
        is_ours = (
            smaller in words.INSURED
            or larger in words.ASKED
            or (is_borne and larger not in words.TOTAL)
        )
        return lead + (0 if is_ours and alike.kind == "mostly equal" else alike.leaning)


def choose_amounts(evidence: Evidence, has_line: bool, set_apart: dict[str, str]) -> Amounts:
    """`set_apart` gives the columns that other evidence rules out, each with its reason."""
    merits = {name: merit for name, merit in evidence.merits.items() if name not in set_apart}
    candidates = [name for name, merit in merits.items() if merit.is_plausible]
    reasons = {
        name: merit.objection or "Does not look like money" for name, merit in merits.items()
    }
    reasons |= set_apart
    if not candidates:
        return _least_unlikely(merits, reasons)
    sums = _confirmed_sums(evidence, candidates, list(merits))
    wholes, beyond = set(evidence.confirmed), []
    for total, parts in list(sums.items()):
        # An incurred amount divides only into others like it. What adds to it unnamed may be
        # expenses, but also a deductible, so that is asked.
        is_unnamed = merits[total].by_name <= 0
        if (total in wholes and not wholes >= set(parts)) or (is_unnamed and wholes & set(parts)):
            beyond += [total] * is_unnamed
            del sums[total]
            continue
        reasons |= dict.fromkeys(parts, f"A part of '{total}'")
        candidates = [name for name in candidates if name not in parts]
        best = max(merits[name].by_name for name in (total, *parts))
        evidence.merits[total] = replace(merits[total], by_name=best + 0.5)
        evidence.confirmed.add(total)
    main = _likeliest(evidence, candidates)
    if shared := _less_own_share(evidence, main, list(merits), reasons):
        return shared
    taken = [main] if main in sums else _with_other_parts(evidence, main, candidates)
    rivals = {}
    for name in candidates:
        if name not in taken:
            reasons[name], rivals[name] = _against(evidence, name, main, taken)
    doubts = [name for name in rivals if rivals[name] or name in beyond]
    if doubts or (evidence.merits[main].by_name <= 0 and main not in evidence.confirmed):
        doubts += filter(evidence.may_be_misnamed, merits)
    question = _question(evidence, main, taken, doubts)
    if main in sums and not has_line and not set(sums[main]) & set(sums):
        if question is not None:
            kept = Reply(question.replies[0].label, {"amounts": tuple(sums[main]), "total": main})
            question = replace(question, replies=(kept, *question.replies[1:]))
        return Amounts(tuple(sums[main]), main, reasons, question)
    return Amounts(tuple(taken), None, reasons, question)


def _less_own_share(
    evidence: Evidence, total: str, names: list[str], reasons: dict[str, str]
) -> Amounts | None:
    """The insurer's part, if the rest of `total` looks like what the insured bears."""
    values = {name: evidence.values[name] for name in names if evidence.values[name].any()}
    if evidence.periodic or _stage(total) == "incurred" or total not in values:
        return None
    if not (found := sum_among(values, [total])) or len(found[1]) != 2:
        return None
    own, ours = sorted(found[1], key=lambda name: values[name].sum())
    is_cost = own in words.EXPENSE or own in words.RESERVE or covers_in(own)
    if is_cost or not evidence.merits[ours].is_plausible:
        return None
    if not is_own_share(values[own], values[total]):
        return None
    question = Question(
        "amounts",
        f"Does the insured bear '{own}'? Like a deductible, it is a fixed amount or share of "
        f"'{total}'. For now only '{ours}' is taken.",
        (
            Reply(f"Yes, {ours} only", {"amounts": (ours,), "total": None}),
            Reply(f"No, use {total}", {"amounts": (total,)}),
            Reply(f"We pay {own} only", {"amounts": (own,)}),
        ),
    )
    said = {own: "Looks like the insured's own share", total: f"Includes '{own}'"}
    return Amounts((ours,), None, reasons | said, question)


def _likeliest(evidence: Evidence, candidates: list[str]) -> str:
    """The column that fares best against its strongest rival; of equals, the first."""
    best = sorted(candidates, key=lambda name: -evidence.merits[name].points)[:MOST_COMPARED]
    return max(
        (name for name in candidates if name in best),
        key=lambda name: min((evidence.lead(name, n) for n in best if n != name), default=0),
    )


def covers_in(name: str) -> frozenset[str]:
    """The covers that a header names. Beside another word, `damage` is only a word for loss."""
    kind = words.BUSINESS if words.BUSINESS.is_all_of(name) else words.COVER
    return kind.found_in(name) - {"damage"}


def _stage(name: str) -> str:
    """Which view of a claim a header names. Only columns of one view can be parts of a whole."""
    views = {
        "reserve": words.RESERVE,
        "net": words.NET,
        "insured": words.INSURED,
        "incurred": words.INCURRED,
        "asked": words.ASKED,
        "paid": words.PAID,
    }
    return next((view for view, kind in views.items() if name in kind), "")


def _is_outcome(smaller: str, larger: str) -> bool:
    """Above what a claim was closed or settled for, `Claim amount` is what was claimed."""
    is_settled = smaller in words.AWARDED or (
        smaller in words.SETTLED and smaller not in words.PAID
    )
    return is_settled and larger in words.CLAIM and not _stage(larger) and larger not in words.WHOLE


def _year_in(name: str) -> int:
    return max(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", name)), default=0)


def _least_unlikely(merits: dict[str, Merit], reasons: dict[str, str]) -> Amounts:
    ranked = sorted(merits, key=lambda name: -merits[name].points - 2 * merits[name].is_money)
    question = None
    if len(ranked) > 1 or merits[ranked[0]].by_name <= RULED_OUT:
        question = Question(
            "amounts",
            f"No column is clearly the cost of a claim. Is it '{ranked[0]}', as taken for now?",
            tuple(Reply(name, {"amounts": (name,)}) for name in ranked[:MOST_ANSWERS]),
        )
    return Amounts((ranked[0],), None, reasons, question)


def _confirmed_sums(
    evidence: Evidence, candidates: list[str], names: list[str]
) -> dict[str, list[str]]:
    """Each total of like parts. Paid and declined add up too, but to no cost."""
    sums: dict[str, list[str]] = {}
    pool = {n: evidence.values[n] for n in names if evidence.merits[n].by_name > RULED_OUT}
    for total in sorted(candidates, key=lambda name: np.abs(pool[name]).sum())[-12:]:
        like = {
            name: values
            for name, values in pool.items()
            if values.any() and (name == total or _may_be_part(name, total))
        }
        if total in like and (found := sum_among(like, [total])):
            stages = {_stage(name) for name in found[1] if name not in words.EXPENSE}
            if len(stages) <= 1 and len(found[1]) <= MAX_LINES:
                sums[total] = found[1]
                pool = {name: values for name, values in pool.items() if name not in found[1]}
    return sums


def _may_be_part(name: str, total: str) -> bool:
    stage = _stage(name)
    return stage in (_stage(total), "") or (not _stage(total) and stage in ("paid", "incurred"))


def _with_other_parts(evidence: Evidence, main: str, candidates: list[str]) -> list[str]:
    """`main`, and each other cover, expense or like period total, in the order of the file."""
    taken = [main]
    if main in words.TOTAL and not covers_in(main):
        return taken
    for name in sorted(candidates, key=lambda name: -evidence.merits[name].by_name):
        if name != main and all(_are_parts(evidence, name, other) for other in taken):
            taken.append(name)
    return [name for name in candidates if name in taken[:MAX_LINES]]


def _are_parts(evidence: Evidence, first: str, second: str) -> bool:
    pair = (first, second)
    small, large = sorted((evidence.merits[name] for name in pair), key=lambda m: m.typical)
    # Glass claims in whole euros lie well below injuries too, but not as far as a count does.
    is_count = small.is_count_beside(large) and small.typical < min(500, large.typical / 200)
    if is_count or any(name in words.TOTAL and not covers_in(name) for name in pair):
        return False
    stages, covers = {_stage(name) for name in pair}, [covers_in(name) for name in pair]
    expenses = [bool(found) and all(word in words.EXPENSE for word in found) for found in covers]
    if len(stages) > 1 and not (any(expenses) and stages <= {"", "paid"}):
        return False
    alike = evidence.alike(first, second)
    if alike is not None and alike.kind in ("copy", "indexed", "mostly equal"):
        return False
    if all(covers):
        return covers[0] != covers[1]
    if any(expenses):
        return all(evidence.merits[name].by_name >= 1.5 for name in pair)
    if evidence.periodic:
        return alike is None and words.AMOUNT.found_in(first) - {"damage"} == (
            words.AMOUNT.found_in(second) - {"damage"}
        )
    # `Property damage` and `Crop damage`, or `Fire` and `Damage`.
    is_cover = all(name in words.COVER for name in pair) and any(covers)
    return is_cover and (alike is None or alike.kind == "bounded")


def _against(evidence: Evidence, name: str, main: str, taken: list[str]) -> tuple[str, bool]:
    """Why a plausible column is not taken, and whether that is a close call."""
    merit = evidence.merits[name]
    twins = [(other, alike) for other in taken if (alike := evidence.alike(name, other))]
    twins.sort(key=lambda twin: (not twin[1].is_certain, twin[1].kind == "bounded"))
    if twins and twins[0][1].kind != "bounded":
        other, alike = twins[0]
        # Values that overrule a better name leave a doubt too.
        overruled = alike.kind == "mostly equal" and merit.by_name > evidence.merits[other].by_name
        is_close = alike.kind != "copy" and (overruled or evidence.lead(other, name) < CLEAR_LEAD)
        return f"The same claim as '{other}': {alike.said}", is_close
    if (
        merit.is_count_beside(evidence.merits[main])
        and merit.by_name < evidence.merits[main].by_name
    ):
        return f"Whole numbers far below '{main}': a count", False
    if merit.objection and merit.points < evidence.merits[main].points - CLEAR_LEAD:
        return merit.objection, False
    if main in evidence.confirmed:
        is_rival = merit.by_name >= evidence.merits[main].by_name - 0.5 > 0
    else:
        # Litres have decimals too. They suggest money only beside an amount that is written alike.
        is_alike = merit.is_money and evidence.merits[main].is_money and main not in words.TOTAL
        is_rival = merit.by_name > 0 or is_alike or evidence.merits[main].by_name <= 2
    is_settled = _stage(name) == "paid" and _stage(main) == "incurred"
    return f"Nothing shows that it adds to '{main}'", is_rival and not is_settled


def _question(
    evidence: Evidence, main: str, taken: list[str], rivals: list[str]
) -> Question | None:
    if not rivals:
        return None
    rivals = sorted(rivals, key=lambda name: -evidence.merits[name].points)
    shown, now = rivals[:MOST_RIVALS], f"For now only {quoted(taken)} {_is(taken)} taken."
    alike = evidence.alike(rivals[0], main)
    if alike is not None and alike.kind != "bounded":
        text = (
            f"Which is the cost of the claim: {quoted([main, *shown], 'or')}? '{main}' and "
            f"'{rivals[0]}' look like the same claim twice, as {alike.said}. {now}"
        )
    else:
        text = f"Are {quoted([*taken, *shown])} parts of one claim, or the same claim twice? {now}"
    replies = [Reply(f"{' + '.join(taken)} only", {"amounts": tuple(taken), "total": None})]
    replies += [Reply(f"{name} only", {"amounts": (name,)}) for name in rivals[:MOST_ANSWERS]]
    twins = [name for name in rivals if (a := evidence.alike(name, main)) and a.is_certain]
    if parts := [
        name for name in rivals if name not in twins and evidence.merits[name].is_plausible
    ]:
        added = tuple(name for name in evidence.merits if name in (*taken, *parts))[:MAX_LINES]
        label = "Parts: add them" if parts == shown else f"Add {' + '.join(added)}"
        replies.append(Reply(label, {"amounts": added}))
    return Question("amounts", text, tuple(replies))


def _is(names: list[str]) -> str:
    return "is" if len(names) == 1 else "are"

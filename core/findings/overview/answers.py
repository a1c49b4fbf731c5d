"""The Overview's three answers, in a director's words: the cost, the bad year and the surplus."""

from contextlib import suppress
from dataclasses import replace

from ... import formats
from ...errors import InputError
from ...study.capital import results
from ...study.capital.total import both_risks
from ...study.capital.view import standard_view
from ...study.figures import KeyFigure
from ...study.next_year.results import calendar_of
from ...study.reserves.results import is_developed
from ...study.ruin.model import fit_scenario
from ...study.study import Study
from ..capital import basis
from ..capital.ranges import fitted_detail, range_detail
from ..next_year.premium import loss_ratio_words
from ..next_year.wording import year_name
from ..ruin.findings import NEEDS_SURPLUS, as_illustration
from ..ruin.wording import departure_words, horizon_words, share
from .headlines import CAPITAL, RUIN, UNAVAILABLE, answer_of

COVER = "Surplus over capital needed"
_NO_SURPLUS = "No surplus given"


def year_words(study: Study) -> str:
    """`2025`, or what stands for it where no year is forecast."""
    if study.claims.window is None:
        return "an average year"
    calendar = calendar_of(study)
    return year_name(calendar, calendar.next_year)


def observed_yearly_claims(study: Study) -> float | None:
    """The book's gross claims, after any indexing, over the years observed."""
    claims = study.recorded
    if claims.years is None:
        return None
    return float(sum(claims.line(line).amounts.sum() for line in claims.book) / claims.years)


def year_figures(study: Study) -> tuple[KeyFigure, ...]:
    """Expected claims, the 1-in-200 year and the capital needed. They take one simulation."""
    view, money = standard_view(study), study.money
    keys = ("expected_yearly_claims", "one_in_200_year", "capital")
    try:
        found = results.capital(study, view)
    except InputError:  # the sentence gives the reason once for them all
        return tuple(KeyFigure(CAPITAL.labels[key], None, UNAVAILABLE, key=key) for key in keys)

    def figure(key: str, value: float | None, detail: str) -> KeyFigure:
        if value is None:
            why = "Nothing limits the largest claims"
            return KeyFigure(CAPITAL.labels[key], None, "Does not exist", why, key)
        return KeyFigure(CAPITAL.labels[key], value, money(value), detail, key)

    cost = f"In {year_words(study)}, {'net' if view.net else 'gross'} of reinsurance"
    if not view.net and (observed := observed_yearly_claims(study)):
        cost += f"; past years averaged {money.bare(observed)}"
        cost += " as recorded" if is_developed(study) else ""
    if not view.net and (ratio := loss_ratio_words(study, None, found.mean)):
        cost = cost.replace("of reinsurance", f"of reinsurance, {ratio}", 1)
    needed = figure(
        keys[2],
        found.capital.value if found.capital else None,
        "The 1-in-200 year less expected claims",
    )
    if apart := both_risks(study):
        premium, reserve = (money.bare(x) for x in (apart.premium_risk, apart.reserve_risk))
        detail = f"Premium risk {premium} and reserve risk {reserve} together"
        needed = replace(figure("capital", apart.together, detail), key="total_capital")
    return (
        figure(keys[0], None if found.lines_without_mean else found.mean, cost),
        figure(keys[1], found.risk.var.value, ""),
        needed,
    )


def range_details(study: Study) -> tuple[str, ...]:
    """What stands beside the 1-in-200 year. It takes two more simulations."""
    said = []
    with suppress(InputError):  # there is no figure for it to stand beside
        said.append(fitted_detail(study, standard_view(study)))
        said.append(range_detail(study))
    return tuple(filter(None, said))


def capital_needed(study: Study) -> float | None:
    return year_figures(study)[2].value


def surplus_figures(study: Study) -> tuple[KeyFigure, KeyFigure]:
    """Surplus over capital needed, and the chance of ruin."""
    ruin = answer_of(RUIN, study).figures[0]
    if ruin.value is None:
        return _cover(study), ruin
    fitted = fit_scenario(study)
    if fitted.surplus_source == "placeholder" and not study.ruin.placeholder_surplus:
        return _cover(study), KeyFigure(ruin.label, None, NEEDS_SURPLUS, key=ruin.key)
    # Otherwise its own detail says how it differs from the other figures.
    if study.ruin.scope == "book" and not departure_words(fitted):
        start = {
            "given": study.money(fitted.surplus),
            "capital": "the capital needed",
            "placeholder": f"a placeholder of {study.money(fitted.surplus)}",
        }[fitted.surplus_source]
        when, loading = horizon_words(fitted.horizon).capitalize(), share(fitted.scenario.loading)
        ruin = replace(ruin, detail=f"{when}, from {start}, at {loading} loading")
    return _cover(study), ruin if fitted.surplus_source == "given" else as_illustration(ruin)


def _cover(study: Study) -> KeyFigure:
    surplus, needed = study.ruin.book_position.surplus, capital_needed(study)
    key = "surplus_over_capital"
    if surplus is None:
        return KeyFigure(COVER, None, _NO_SURPLUS, "Enter yours below", key)
    if needed is None or needed <= 0:
        return KeyFigure(
            COVER, None, UNAVAILABLE, "There is no capital figure to compare it with", key
        )
    gap = study.money(abs(surplus - needed), 2)
    detail = f"{gap} to spare" if surplus >= needed else f"{gap} short"
    return KeyFigure(COVER, surplus / needed, formats.percent(surplus / needed), detail, key)


def sentence(study: Study) -> str:
    money, (expected, bad_year, needed) = study.money, year_figures(study)
    if bad_year.value is None:
        if study.claims.years is None:
            return "The claims have no dates. Say how many years they cover to see yearly figures."
        return answer_of(CAPITAL, study).sentence
    if needed.value is None or needed.value <= 0:
        return (
            f"Claims exceed {bad_year.text} in one year in 200. Rarer years cost so much more that "
            "no capital can be set: see the cautions below."
        )
    claims = "Net claims" if standard_view(study).net else "Claims"
    said = (
        f"{claims} in {year_words(study)} should cost about {expected.text}, with a 1 in 200 "
        f"chance of over {bad_year.text}."
    )
    needs = f"{needed.text} of capital"
    if (surplus := study.ruin.book_position.surplus) is None:
        also = " and reserve risk" * (needed.key == "total_capital")
        return f"{said} To cover such a year{also}, the book needs {needs}."
    verdict = "covers" if surplus >= needed.value else "falls short of"
    return f"{said} The surplus of {money(surplus)} {verdict} the {needs} needed."


def scope(study: Study) -> str:
    """What the figures leave out. Empty where there are none."""
    has_figures = year_figures(study)[1].value is not None
    plain = study.edit("capital", mix="sum")
    return basis.scope(plain, standard_view(study)) if has_figures else ""

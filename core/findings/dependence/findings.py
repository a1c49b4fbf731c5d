"""What the dependence of two lines comes to."""

import pandas as pd

from ...dependence.compare import fit_note
from ...dependence.kendall import Tau
from ...errors import InputError
from ...formats import count, level, number, percent
from ...study.dependence.pairs import fitted_pairs, pairs
from ...study.dependence.results import (
    chance_together,
    comparison,
    copula_in_use,
    method_in_force,
    ranked,
    tail_alternative,
)
from ...study.dependence.settings import FIT_TESTS, METHODS, DependenceSettings
from ...study.figures import KeyFigure
from ...study.study import Study
from ..next_year.wording import money_sentence
from ..values import Answer, Choice, ResultTable
from ..vine.basis import totals_sentence
from .cautions import cautions
from .skew_t_findings import comparison_answer, comparison_table, skew_t_table
from .tables import copula_table, fit_test_table, parameter_names
from .total_findings import hits_table, margins_table, total_answer, total_table

_STRENGTHS = ((0.9, "almost perfectly"), (0.5, "strongly"), (0.2, "moderately"), (0.0, "weakly"))


def answer(study: Study) -> Answer:
    comparison(study)  # The slow step; the figures below recall it.
    tau = ranked(study).tau
    figures = (
        KeyFigure(
            "Kendall's tau",
            tau.value,
            f"{tau.value:.3f}",
            f"95% interval {tau.low:.3f} to {tau.high:.3f}",
            key="kendall_tau",
        ),
        _copula_figure(study),
        _together_figure(study),
        _upper_tail_figure(study),
    )
    basis = totals_sentence(study) if pairs(study).by == "month" else money_sentence(study)
    return Answer(figures, f"{_sentence(study, tau)} {basis}".strip(), cautions(study))


def tables(study: Study) -> list[ResultTable]:
    settings = study.dependence
    found = [copula_table(study)]
    if settings.fit_test != "off":
        found.append(fit_test_table(study))
    if pairs(study).of_totals:
        return found
    try:
        found += [_qualified(total_table(study), total_answer(study))]
        found += [hits_table(study), margins_table(study)]
        if settings.compare_skew_t:
            verdict = comparison_answer(study)
            found += [_qualified(comparison_table(study), verdict), skew_t_table(study)]
    except InputError as refusal:  # The copulas on ranks stand without the joint model.
        reason = pd.DataFrame({"Reason": [str(refusal)]})
        found.append(ResultTable("Left out of the joint loss model", reason))
    return found


def choices(study: Study) -> list[Choice]:
    found, settings, default = pairs(study), study.dependence, DependenceSettings()
    chosen_lines = {settings.first, settings.second} & set(found.names)
    method, used = method_in_force(study), len(fitted_pairs(study))
    listed = [
        Choice("Lines paired", " and ".join(found.names), not chosen_lines),
        Choice("Paired by", found.by, settings.pairing != found.by),
        Choice("Copulas fitted on", METHODS[method], method == default.method),
        Choice("Copula of the pair", copula_in_use(study).copula.label, settings.copula is None),
        Choice(
            "Pairs fitted",
            f"{count(used)} of {count(len(found.joint))}",
            not settings.use_all_pairs,
        ),
    ]
    if settings.fit_test != "off":
        replicates = f"{count(settings.replicates)} replicates"
        listed.append(Choice("Copula fit test", FIT_TESTS[settings.fit_test], False, replicates))
    return listed


def _qualified(table: ResultTable, verdict: Answer) -> ResultTable:
    """The table with the verdict and cautions in its note, for the report and the workbook."""
    notes = [verdict.sentence, *(caution.text for caution in verdict.cautions), table.note]
    return ResultTable(table.title, table.frame, table.formats, " ".join(notes))


def _copula_figure(study: Study) -> KeyFigure:
    fits, used = comparison(study), copula_in_use(study)
    estimates = zip(
        parameter_names(used), used.copula.values, fits.errors[used.copula.name], strict=True
    )
    detail = ", ".join(f"{name} {number(x)} (s.e. {number(se, 2)})" for name, x, se in estimates)
    return KeyFigure(
        "Best copula by AIC" if used is fits.best else "Chosen copula",
        None,
        used.copula.label,
        fit_note(used) or detail or "No family improves on it" * (used is fits.best),
        key="copula",
    )


def _together_figure(study: Study) -> KeyFigure:
    ranks, chance = ranked(study), chance_together(study)
    top = level(1 - ranks.high_level)
    seen = [f"Observed {_chance(share)}" for share in ranks.at_high_level["share"]]
    return KeyFigure(
        f"If one is in its top {top}, so is the other",
        chance,
        _chance(chance),
        "; ".join([*seen, f"{top} if independent"]),
        key="chance_both_large",
    )


def _upper_tail_figure(study: Study) -> KeyFigure:
    upper, other = copula_in_use(study).copula.tails[1], tail_alternative(study)
    detail = "Chance that extremes coincide, 0 to 1"
    if other and study.dependence.copula is None:
        detail = f"{other.tails[1]:.2f} under {other.label}, which fits about as well"
    return KeyFigure(
        "Upper tail dependence", upper, f"{upper:.2f}", detail, "upper_tail_dependence"
    )


def _chance(share: float) -> str:
    return percent(round(share, 4), 2 if share < 0.99 else 3)


def _sentence(study: Study, tau: Tau) -> str:
    found, copula = pairs(study), copula_in_use(study).copula
    subject = f"Across {found.counted(len(found.joint))}, {found.names[0]} and {found.names[1]}"
    strength = next(word for floor, word in _STRENGTHS if abs(tau.value) >= floor)
    if not tau.is_significant:
        overall = f"{subject} show no clear tendency to rise or fall together."
    elif tau.value > 0:
        overall = f"{subject} move together {strength}."
    else:
        overall = f"{subject} move {strength} in opposite directions."
    lower, upper = copula.tails
    if copula.family == "independence":
        return f"{overall} The model treats them as independent."
    if study.dependence.copula is None and (tail_alternative(study) or _within_chance(study, tau)):
        return f"{overall} The data cannot settle how often their very largest losses coincide."
    if upper < 0.05:
        tails = "their very largest losses seldom coincide"
    elif upper > lower + 0.05:
        tails = "the link is tightest among their largest losses"
    else:
        tails = "the link persists among their largest losses"
    return f"{overall} Under the {copula.label} copula, {tails}."


def _within_chance(study: Study, tau: Tau) -> bool:
    """Judged by BIC against independence, as the lowest AIC of twenty families overfits."""
    return not tau.is_significant and copula_in_use(study).bic > 0

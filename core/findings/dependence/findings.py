"""What the dependence of two lines comes to."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from ...dependence.compare import fit_note
from ...dependence.kendall import Tau
from ...errors import InputError
from ...formats import count, level, number, percent
from ...study.dependence.joint import total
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
from ..exhibits import Exhibit
from ..next_year.wording import money_sentence
from ..values import Answer, Choice, ResultTable
from ..vine.basis import totals_sentence
from .cautions import cautions
from .skew_t_findings import comparison_answer, comparison_table, skew_t_table
from .tables import copula_table, fit_test_table, parameter_names
from .total_findings import hits_table, margins_table, total_answer, total_table

_STRENGTHS = ((0.9, "almost perfectly"), (0.5, "strongly"), (0.2, "moderately"), (0.0, "weakly"))


def answer(study: Study) -> Answer:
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


def wants_fit_test(study: Study) -> bool:
    return study.dependence.fit_test != "off"


def with_fit_test(study: Study) -> Study:
    """Asked for by name, the copula in use is tested though the page's switch is off."""
    return study if wants_fit_test(study) else study.edit("dependence", fit_test="in_use")


def wants_skew_t(study: Study) -> bool:
    return study.dependence.compare_skew_t


def _joins_claims(study: Study) -> bool:
    """Whether a copula joins single claims. Period totals have no joint loss model."""
    comparison(study)  # refuses where no copula can be fitted
    return not pairs(study).of_totals


def _has_total(study: Study) -> bool:
    """Whether the joint loss model stands. Where it is refused, its first table says why."""
    return _joins_claims(study) and len(total(study).observed) > 0


def _exports_skew_t(study: Study) -> bool:
    return wants_skew_t(study) and _has_total(study)


def _with_verdict(
    tabulate: Callable[[Study], ResultTable], judge: Callable[[Study], Answer]
) -> Callable[..., ResultTable]:
    """The page sets a verdict and its cautions above the table; an export puts them in its note.

    The copulas on ranks stand without the joint model, so an export tables the model's refusal.
    """

    def make(study: Study, *, stands_alone: bool = False) -> ResultTable:
        if not stands_alone:
            return tabulate(study)
        try:
            table, verdict = tabulate(study), judge(study)
        except InputError as refusal:
            reason = pd.DataFrame({"Reason": [str(refusal)]})
            return ResultTable("Left out of the joint loss model", reason)
        notes = [verdict.sentence, *(caution.text for caution in verdict.cautions), table.note]
        return replace(table, note=" ".join(notes))

    return make


COPULAS, FIT_TEST = "Copulas", "Goodness of fit"
TOTAL, AGAINST_SKEW_T = "Total loss", "Against the skew-t"

TABLES = (
    Exhibit("copulas", copula_table, COPULAS),
    Exhibit(
        "copula_fit_test",
        lambda study: fit_test_table(with_fit_test(study)),
        FIT_TEST,
        shown=wants_fit_test,
        exported=wants_fit_test,
        working="Testing the fit",
    ),
    Exhibit(
        "joint_total",
        _with_verdict(total_table, total_answer),
        TOTAL,
        exported=_joins_claims,
        copies=lambda _: [{"stands_alone": True}],
    ),
    Exhibit("joint_hits", hits_table, TOTAL, exported=_has_total),
    Exhibit("joint_margins", margins_table, TOTAL, exported=_has_total),
    Exhibit(
        "skew_t_comparison",
        _with_verdict(comparison_table, comparison_answer),
        AGAINST_SKEW_T,
        shown=wants_skew_t,
        exported=_exports_skew_t,
        copies=lambda _: [{"stands_alone": True}],
    ),
    Exhibit(
        "joint_skew_t", skew_t_table, AGAINST_SKEW_T, shown=wants_skew_t, exported=_exports_skew_t
    ),
)

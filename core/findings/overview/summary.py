"""The headline figures and their cautions as plain values, for notebooks and JSON."""

from typing import Any

from ...errors import InputError
from ...study.capital.results import capital
from ...study.capital.view import standard_view
from ...study.study import Study
from ...study.threshold.results import tail_fit
from ...study.years.results import as_fitted
from ..reserves.risk import reserve_figures
from ..ruin import findings as ruin
from .answers import observed_yearly_claims
from .headlines import UNAVAILABLE, headline_figures
from .trust import all_cautions


def summary(study: Study) -> dict[str, Any]:
    figures = {figure.key: figure for figure in headline_figures(study)}
    values = {key: None if f.value is None else float(f.value) for key, f in figures.items()}
    driver = figures["driving_line"]
    unavailable = {key: f.detail for key, f in figures.items() if f.value is None}
    if (observed := observed_yearly_claims(study)) is None:
        unavailable["observed_yearly_claims"] = "The time that the claims cover is unknown."
    fitted = None
    if values["one_in_200_year"] is None:
        unavailable["one_in_200_as_fitted"] = unavailable["one_in_200_year"]
    else:
        fitted = capital(as_fitted(study), standard_view(study)).risk.var.value
    return {
        "data": study.data.name,
        "currency": study.money.currency,
        "unit": study.money.unit,
        **values,
        "reserves": None,
        "reserve_capital": None,
        **{figure.key: figure.value for figure in reserve_figures(study)},
        "total_capital": values.get("total_capital", values["capital"]),
        "observed_yearly_claims": observed,
        "one_in_200_as_fitted": fitted,
        "driving_line": None if driver.text == UNAVAILABLE else driver.text,
        "driving_line_share": values["driving_line"],
        "ruin_basis": None if values["ruin_probability"] is None else ruin.basis(study),
        "unavailable": unavailable,
        "cautions": [
            {
                "text": raised.caution.text,
                "serious": bool(raised.caution.serious),
                "page": raised.page,
                "cause": raised.cause_name,
            }
            for raised in all_cautions(study)
        ],
        "lines": {line: _line_summary(study, line) for line in study.claims.lines},
    }


def _line_summary(study: Study, line: str) -> dict[str, Any]:
    found: dict[str, Any] = {"claims": len(study.restated.recorded.claims.line(line).amounts)}
    try:
        fit = tail_fit(study, line)
    except InputError as refusal:
        return found | {"unavailable": refusal.cause}
    return found | {name: getattr(fit, name) for name in ("threshold", "n_exceed", "xi", "sigma")}

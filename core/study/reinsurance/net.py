"""The study's years net of a programme, and what the programme costs."""

from dataclasses import replace

from ...memo import remembered
from ...risk.layer_price import no_price
from ...risk.programme import Programme
from ...risk.years.netting import NetYears, expected_outgo, has_no_mean
from ...risk.years.totals import YearTotals
from ..study import Study
from ..years.book import modelling_choices
from ..years.gross import as_expected, gross_totals
from .prices import priced
from .recoveries import recoveries


def net_years(study: Study, programme: Programme) -> NetYears:
    """After recoveries, and before any premium."""
    return _net_years(modelling_choices(study), priced(study, programme))


_net_years = remembered(recoveries)  # with the premiums, once they are worked out


def net_totals(study: Study, programme: Programme) -> YearTotals:
    """Net claims and reinstatement premiums: all of the year's outgo that is uncertain."""
    return _net_totals(modelling_choices(study), priced(study, programme))


def premiums(study: Study, programme: Programme) -> tuple[float, ...]:
    """Of each of the programme's `covers`, at 100%."""
    if not programme.covers:
        return ()
    net = net_years(study, programme)
    for layer in net.programme.covers:
        if layer.quote is None and has_no_mean(gross_totals(study), net.programme, layer):
            raise no_price()
    return net.premiums


def surplus_share(net: NetYears, gross: YearTotals, line: str | None = None) -> float:
    """The share of the premium that a surplus treaty takes, which is its share of the claims."""
    if not net.surplus_ceded:
        return 0.0
    columns = {name: years for name, years in gross.by_line().items() if line in (None, name)}
    claims = sum(float(years.mean()) for years in columns.values())
    return sum(net.surplus_ceded[name] for name in columns) / (claims or 1.0)


@remembered
def _net_totals(study: Study, programme: Programme) -> YearTotals:
    net, fitted = _net_years(study, programme), _net_years(as_expected(study), programme)
    gross = gross_totals(study)
    means = expected_outgo(gross.means, gross_totals(as_expected(study)), fitted, net.premiums)
    return replace(gross, columns=net.outgo(net.premiums), means=means)

"""The Backtest page's view of whole years."""

from core.charts.hindcast import hindcast_chart
from core.errors import InputError
from core.findings.backtest.hindcast import answer_for, years_table
from core.study.backtest.hindcast import years_to_forecast
from core.study.study import Study
from pages.widgets.display import show_answer, show_cautions, show_chart, show_table, working


def is_possible(study: Study) -> bool:
    try:
        return bool(years_to_forecast(study, None))
    except InputError:  # the view gives the reason
        return False


def show(study: Study, line: str | None) -> None:
    with working("Forecasting each year from those before it"):
        answer = answer_for(study, line)
    show_answer(answer)
    show_chart(hindcast_chart(study, line), key="hindcast")
    show_cautions(answer.cautions)
    show_table(years_table(study, line))

"""Backtest: which VaR method would have held."""

from core.findings.backtest.findings import answer
from core.study.backtest.results import scored_backtest
from pages.views.backtest import TABS, show_breaches
from pages.views.backtest_controls import show_controls
from pages.widgets.display import lazy_tabs, page_header, show_answer, show_cautions, working
from pages.widgets.state import current_study

study = current_study()
page_header("Which VaR method would have held?")
show_controls(study)
with working("Forecasting each loss from those before it") as progress:
    verdict = answer(study, progress)
found = scored_backtest(study, study.line)
show_answer(verdict)
show_breaches(study, found)
show_cautions(verdict.cautions)
with lazy_tabs(list(TABS), key="backtest_tab") as tab:
    TABS[tab](study, found)

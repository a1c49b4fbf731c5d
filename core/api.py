"""The public `Study`, on top of every layer."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

import pandas as pd

from .arguments import by_year, known_names, require_finite
from .data.aside.triangles import read_triangle
from .data.reader import contents_of, read_frame, read_table
from .errors import InputError
from .files import as_path, writable_target, write_atomically
from .findings.data.description import describe, description_text
from .findings.exhibits import Exhibit
from .findings.overview.saving import opened, saved_bytes
from .findings.overview.summary import summary
from .forecast.assumptions import YEARLY
from .risk.layer import Layer
from .risk.programme import Programme, SurplusTreaty
from .study import study as inner
from .study.archive import is_study_file, saved_at, saved_from_bytes
from .study.capital.results import frame_with_total, simulated_losses, with_reserve_change
from .study.capital.view import standard_view
from .study.catastrophes.edits import with_events
from .study.data.loading import name_of
from .study.data.named_columns import Amounts, load_with_columns
from .study.next_year.edits import with_line_assumptions
from .study.reinsurance.edits import with_programme
from .study.reinsurance.net import net_years
from .study.reserves.edits import reserve_line, with_given_reserves
from .study.ruin.edits import with_horizon, with_model, with_premium, with_surplus
from .study.ruin.scenarios import with_loading
from .study.sample import sample_study
from .study.threshold.results import with_threshold
from .text import encodable

# Charts, tables and exports are imported on first use, so that `summary` does not wait for them.
if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Built = TypeVar("Built")


class Study(inner.Study):
    """Claims and every choice made about them: all that the dashboard works on.

    Start with `from_frame`, `from_file`, `open` or `sample`. A study never changes: each `with_...`
    gives a new one, and every frame, figure and dict that it gives is the caller's own.

    >>> study = Study.sample().with_ruin(surplus=5e6, loading=0.2)
    >>> study.summary()["ruin_basis"]["loading"]
    0.2
    """

    @classmethod
    def sample(cls, name: str = "insurer") -> Self:
        """A study of synthetic claims.

        Parameters
        ----------
        name
            `insurer`, a growing book of four lines with its exposure and surplus, or `motor`, two
            covers on each policy.
        """
        return cls(**vars(sample_study(name)))

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str] | Sequence[str | PathLike[str]],
        amount: Amounts = None,
        date: Hashable = None,
        line: Hashable = None,
    ) -> Self:
        """A new study of a claims file, with default settings.

        Parameters
        ----------
        path
            Delimited text, a workbook or Parquet. Or a list of such files: yearly loss runs are
            joined by claim number, and files of different claims are put together.
        amount, date, line
            As in `from_frame`.
        """
        paths: Sequence[Any] = path if isinstance(path, list | tuple) else [path]
        files = [as_path(file) for file in paths]
        content = contents_of(files)
        name = name_of(files[0] if len(files) == 1 else content)
        return cls(*load_with_columns(partial(read_table, content), name, amount, date, line))

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        amount: Amounts = None,
        date: Hashable = None,
        line: Hashable = None,
    ) -> Self:
        """A new study of a copy of a DataFrame, with default settings.

        Columns that are not named are guessed; `describe` shows the outcome.

        Parameters
        ----------
        frame
            A row for each claim, or for each period's totals. Numbers and dates may be text. An
            index counts as a column unless it only numbers the rows.
        amount
            The column of amounts, or a list of them. Several are each a line, unless there is a
            line column: then they are added up.
        date
            The column of dates, periods or years of loss.
        line
            The column that names each row's line of business.
        """
        return cls(*load_with_columns(partial(read_frame, frame), "Claims", amount, date, line))

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Self:
        """The study that `save` or the dashboard wrote to `path`, in this or an earlier release.

        Its headline figures are worked out again. If they have changed since it was saved, a
        caution in `summary` says so, and gives them before and after.
        """
        return cls(**vars(opened(saved_at(as_path(path)))))

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """As `open`, from the `content` of the file."""
        return cls(**vars(opened(saved_from_bytes(content))))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the claims, the settings and the headline figures to `path`.

        An old file is replaced whole or not at all.
        """
        write_atomically(as_path(path), saved_bytes(self))

    def __repr__(self) -> str:
        return description_text(self)

    def describe(self) -> dict[str, Any]:
        """How the claims were read, without fitting anything.

        The keys are `amounts`, `date`, `line`, `lines`, `rows_used`, `money_used` (as written,
        before any indexing), `years_observed`, `are_totals`, `open_claims` (None if the file does
        not tell), `unit`, `questions` and `notes`.
        """
        return describe(self)

    def summary(self) -> dict[str, Any]:
        """The headline figures and the `cautions` on them, as values that JSON can hold.

        A figure that the data cannot give is None, and `unavailable` has the reason.
        """
        return summary(self)

    def with_threshold(self, line: str, amount: float) -> Self:
        """A copy in which one line's GPD tail starts at `amount`.

        Parameters
        ----------
        line
            One of `describe()["lines"]`.
        amount
            In the claims' own unit. Refused if no tail can be fitted above it.
        """
        require_finite(threshold=amount)
        return cast(Self, with_threshold(self, self._line_named(line), amount))

    def with_assumptions(
        self,
        line: str | None = None,
        exposure: Mapping[int, float] | None = None,
        inflation: float | None = None,
        largest_claim: float | None = None,
        *,
        trend: float | None = None,
        development: Mapping[int, float] | None = None,
        share_reported: Mapping[int, float] | None = None,
        price_index: Mapping[int, float] | None = None,
        tail_factor: float | None = None,
        deductible: Mapping[int, float] | None = None,
        exposure_is_premium: bool | None = None,
    ) -> Self:
        """A copy that takes these as known, in place of estimates. What is not named stays.

        A threshold that was chosen moves, so that as many claims stay above it.

        Parameters
        ----------
        line
            The line they hold for; by default every line.
        exposure
            Each year's volume, next year included, such as `{2023: 90, 2024: 100, 2025: 110}`.
            Where the file has premium, next year's is enough; the book's is shared among its lines.
        inflation
            The yearly rise in claim sizes: 0.05 is 5%, and 0 leaves amounts as they are.
        largest_claim
            The most that one claim can cost, in the claims' own unit and next year's money.
        trend
            The yearly growth in the count for a unit of exposure; 0 projects none.
        development
            For each year of loss, the final cost of its reported claims over their recorded total,
            such as `{2023: 1.2, 2024: 1.9}`. The open claims bear the difference.
        share_reported
            For each year of loss, the share of its claims that is in the file: 0.8 is 80%.
        price_index
            The level of claim sizes in every year with claims. It runs on to next year at
            `inflation` if that is given with it, and otherwise at its last rate.
        tail_factor
            Multiplies every year's final cost, for development later than the file shows.
        deductible
            The deductible from each year in which it changed, next year included, such as
            `{2015: 500, 2022: 5000}`. Past claims are restated to next year's.
        exposure_is_premium
            Whether the exposure given is premium, in the claims' unit. Loss ratios are then shown.
        """
        numbers = {
            "inflation": inflation,
            "largest_claim": largest_claim,
            "trend": trend,
            "tail_factor": tail_factor,
        }
        named = {name: value for name, value in numbers.items() if value is not None}
        require_finite(**{name.replace("_", " "): value for name, value in named.items()})
        changes: dict[str, Any] = {name: float(value) for name, value in named.items()}
        if inflation is not None:
            changes["index"] = {}
        if exposure_is_premium is not None:
            changes["is_premium"] = bool(exposure_is_premium)
        yearly = {
            "exposure": exposure,
            "development": development,
            "reported": share_reported,
            "index": price_index,
            "deductible": deductible,
        }
        for column, values in yearly.items():
            if values is not None:
                changes[column] = by_year(values, YEARLY[column][0])
        name = None if line is None else self._line_named(line)
        return with_line_assumptions(self, name, **changes)

    def with_reserves(
        self,
        line: str | None = None,
        triangle: Any = None,
        paid: float | None = None,
        booked: float | None = None,
        *,
        cumulative: bool | None = None,
        correlation: float | None = None,
        reinsured: float | None = None,
    ) -> Self:
        """A copy with a line's reserve risk, which joins the total capital and ruin.

        It replaces what was given for that line. With no arguments but the line, that is removed.

        Parameters
        ----------
        line
            By default the whole book, in place of every line's own.
        triangle
            A DataFrame or a path: wide or long, cumulative or incremental.
        paid
            The total paid so far, if the triangle is of incurred amounts.
        booked
            The reserve held. Without a triangle, here or in the file, it takes the standard
            deviation of the line's segment.
        cumulative
            Whether the triangle is, where its values should not be left to tell.
        correlation, reinsured
            For every line: the correlation with next year's claims, at first 0.5, and the share of
            the reserves that is reinsured, at first 0.
        """
        terms = {"correlation": correlation, "reinsured": reinsured}
        named = {name: value for name, value in terms.items() if value is not None}
        require_finite(**named)
        study = self.edit("reserves", **{name: float(value) for name, value in named.items()})
        if named and triangle is None and paid is None and booked is None:
            return study
        whose = reserve_line(self, None if line is None else self._line_named(line))
        cells = None if triangle is None else read_triangle(triangle, cumulative)
        return with_given_reserves(study, whose, triangle=cells, paid=paid, booked=booked)

    def with_events(
        self, table: Any, line: str | None = None, *, replace_own: bool | None = None
    ) -> Self:
        """A copy whose simulated years also hold these events, beside any that it has.

        Parameters
        ----------
        table
            A DataFrame or a path: `Loss` with `Return period` or `Rate`, and optionally `Name` and
            `Line`; or a catastrophe model's event or period table. None removes every event.
        line
            The line that they strike, unless a row names its own. By default the lines share them
            as they share the recorded claims.
        replace_own
            Whether they take the place of the events found in the file, in those lines.
        """
        name = Path(table).name if isinstance(table, str | PathLike) else ""
        study = with_events(self, table, None if line is None else self._line_named(line), name)
        if replace_own is None:
            return study
        return study.edit("catastrophes", replace_own=bool(replace_own))

    def with_uncertainty(self, uncertain: bool = True) -> Self:
        """A copy whose figures allow for the parameters being estimates, or take them as fitted.

        Parameters
        ----------
        uncertain
            True, the default of a new study, draws the parameters afresh for the simulated years.
        """
        return self.edit("model", uncertainty=bool(uncertain))

    def with_ruin(
        self,
        surplus: float | None = None,
        loading: float | None = None,
        horizon: float | None = None,
        model: str | None = None,
        *,
        premium: float | None = None,
    ) -> Self:
        """A copy with other terms for the chance of ruin. What is not named stays.

        Parameters
        ----------
        surplus
            The starting surplus, in the claims' own unit. Until given, it is the capital needed.
        loading
            The premium's margin over expected claims: 0.1 is 10%.
        horizon
            From 1 to 50 whole years. Until given, it is five under the simulated model, and for
            ever under the classical, which alone takes `math.inf`.
        model
            `simulated`, the default for dated claims, looks at the ends of the simulated years.
            `classical` is the compound Poisson surplus process.
        premium
            A year's premium, before reinsurance and after expenses, in place of a loading.
        """
        if loading is not None and premium is not None:
            raise InputError("A premium and a loading each fix the other.", "Give one of them.")
        study = self if model is None else with_model(self, model)
        if surplus is not None:
            study = with_surplus(study, surplus)
        if loading is not None:
            require_finite(loading=loading)
            study = with_loading(study, float(loading))
        if premium is not None:
            study = with_premium(study, premium)
        return study if horizon is None else with_horizon(study, horizon)

    def with_programme(
        self,
        layers: Iterable[Layer] = (),
        quota_share: float = 0,
        stop_loss: Layer | None = None,
        *,
        commission: float = 0,
        name: str = "Programme",
        quota_share_first: bool = False,
        surplus_retention: float | None = None,
        surplus_lines: float | None = None,
    ) -> Self:
        """A copy with this reinsurance in force, so that capital and ruin are net of it.

        A surplus treaty applies first, then layers per claim, layers per event, the quota share and
        the stop loss, each to what those before it leave. With no cover, the book is gross again.

        Parameters
        ----------
        layers
            Each a `Layer`. Where they overlap, their shares may come to 100% at most.
        quota_share
            The share ceded: 0.25 is 25%.
        stop_loss
            A `Layer` on the year's total.
        commission
            The share of the proportional treaties' premium that the reinsurer gives back.
        name
            It replaces the programme of this name. Others stay in the study, to compare with.
        quota_share_first
            Whether the layers apply to what the quota share leaves.
        surplus_retention, surplus_lines
            A surplus treaty: the sum insured that is kept of each risk, and how many times that is
            ceded, by default without limit. The claims need their sums insured.
        """
        if surplus_retention is None and surplus_lines is not None:
            raise InputError("The surplus treaty has no retention.", "Give surplus_retention too.")
        treaty = (
            None if surplus_retention is None else SurplusTreaty(surplus_retention, surplus_lines)
        )
        given = cast(tuple[Layer, ...], layers)  # a programme takes any iterable
        terms = given, quota_share, commission, stop_loss, quota_share_first, treaty
        return with_programme(self, Programme(encodable(name), *terms))

    def years(self, net: bool = False, *, reserves: bool = False) -> pd.DataFrame:
        """Equally likely simulated years: a column for each line, then `Total`.

        Parameters
        ----------
        net
            Whether the claims are after reinsurance recoveries. No premium is deducted.
        reserves
            Whether `Change in reserves` follows, where any are known. It is not in `Total`.
        """
        if net and self.reinsurance.programme.cedes:
            years = frame_with_total(net_years(self, self.reinsurance.programme).columns)
        else:
            years = simulated_losses(self, replace(standard_view(self), net=False))
        return (with_reserve_change(self, years) if reserves else years).copy()

    def chart(self, name: str, line: str | None = None) -> "Figure":
        """One of the dashboard's charts, as a Plotly figure.

        Parameters
        ----------
        name
            Such as `mean_excess`, `yearly_loss` or `ruin`. An unknown one is refused with the list.
        line
            For a chart about one line; by default the line in view, at first the first.
        """
        from .charts.catalogue import CHARTS, standalone

        return standalone(self._built(CHARTS, "chart", name, line))

    def table(self, name: str, line: str | None = None) -> pd.DataFrame:
        """One of the dashboard's tables, at full precision. `.attrs` has its `title` and `note`.

        Parameters
        ----------
        name
            Such as `copulas`, `allocation` or `ruin`. An unknown one is refused with the list.
        line
            As in `chart`.
        """
        from .findings.catalogue import TABLES

        table = self._built(TABLES, "table", name, line)
        frame = table.frame.copy().reset_index(drop=True)
        frame.attrs = {"title": table.title, "note": table.note}
        return frame

    def export(self, path: str | PathLike[str], board: bool = False) -> None:
        """Write the results to a file, of the kind that its name ends in.

        Parameters
        ----------
        path
            `.html` is the full report, `.xlsx` the workbook and `.pptx` the board's slides.
        board
            With `.html`, write the short board paper in place of the full report.
        """
        from .report.exports import export_for, exported

        file = as_path(path)
        wanted = export_for(file, board)
        writable_target(file)  # refuses before the work
        write_atomically(file, dict(exported(self, [wanted]))[wanted])

    def _line_named(self, line: object) -> str:
        """Lines are text, though a notebook may know one by its numeric code."""
        return self.claims.line(str(line)).name

    def _built(
        self,
        exhibits: Mapping[str, Exhibit[Built]],
        kind: str,
        name: str,
        line: str | None,
    ) -> Built:
        exhibit = exhibits[known_names(str(name), exhibits, kind)[0]]
        return exhibit.make(self if line is None else self.viewing(self._line_named(line)))


def study_at(path: Path) -> Study:
    """For the command line: a saved study, or a new one of a claims file."""
    return (
        Study.open(path)
        if is_study_file(path) or not os.path.exists(path)
        else Study.from_file(path)
    )

"""The events that the claims file never met."""

from dataclasses import dataclass

from ...data.aside.events import EventTable, NamedEvent
from ...errors import InputError

MOST_NAMED, MOST_TABLES = 200, 8
MOST_EVENTS_A_YEAR = 10_000


@dataclass(frozen=True)
class CatastropheSettings:
    named: tuple[NamedEvent, ...] = ()
    """Rows with one name are one event, which strikes several lines at once."""
    tables: tuple[EventTable, ...] = ()
    replace_own: bool | None = None
    """Whether they take the place of the file's own events in their lines. None is not yet said."""

    def __post_init__(self) -> None:
        if len(self.named) > MOST_NAMED:
            raise InputError(f"A study holds up to {MOST_NAMED} named events.", "Remove some.")
        if len(self.tables) > MOST_TABLES:
            raise InputError(f"A study holds up to {MOST_TABLES} event tables.", "Remove one.")
        rate = sum(1 / event.return_period for event in self.named)
        rate += sum(float(table.rates.sum()) for table in self.tables)
        if rate > MOST_EVENTS_A_YEAR:
            raise InputError(
                f"Together the events come more than {MOST_EVENTS_A_YEAR:,} times a year.",
                "Check that return periods are in years, and that rates are for one year.",
            )
        return_periods: dict[str, float] = {}
        seen = set()
        for event in self.named:
            if (event.name, event.line) in seen:
                raise InputError(
                    f'"{event.name}" comes twice for {event.line or "the whole book"}. Each row '
                    "is an event, and not a point on a curve.",
                    "Give separate events different names, and add up the parts of one event.",
                )
            seen.add((event.name, event.line))
            if return_periods.setdefault(event.name, event.return_period) != event.return_period:
                raise InputError(
                    f'"{event.name}" has two return periods. Rows with one name are one event, '
                    "which strikes several lines at once.",
                    "Give them the same return period, or different names.",
                )

    @property
    def has_events(self) -> bool:
        return bool(self.named or self.tables)

    @property
    def lines(self) -> tuple[str | None, ...]:
        """Those that the events strike. None stands for the whole book."""
        of_tables = (line for table in self.tables for line in table.lines)
        return tuple(dict.fromkeys([*(event.line for event in self.named), *of_tables]))


NO_CATASTROPHES = CatastropheSettings()

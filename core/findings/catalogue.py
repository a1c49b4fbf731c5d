"""Every table by name, for `Study.table`. One about a single line is of the line in view."""

from .areas import AREAS, choices_table
from .exhibits import Exhibit, by_name
from .overview import tables as overview

TABLES = by_name(
    [Exhibit("choices", choices_table)], overview.TABLES, *(area.findings.TABLES for area in AREAS)
)

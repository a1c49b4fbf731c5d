"""How the claims of a study are read, mapped and prepared."""

from dataclasses import dataclass, field

from ...data.mapping import ColumnMapping
from ...data.preparation import Preparation
from ...data.reading.options import Reading
from ...formats import Money


@dataclass(frozen=True)
class DataSettings:
    """`name` is the data set's name; `sample` marks synthetic claims.

    `settled` lists the parts of the mapping that the user has chosen, about which nothing is asked.
    """

    name: str = "Claims"
    sample: bool = False
    reading: Reading = field(default_factory=Reading)
    mapping: ColumnMapping = field(default_factory=ColumnMapping)
    preparation: Preparation = field(default_factory=Preparation)
    money: Money = field(default_factory=Money)
    settled: tuple[str, ...] = ()

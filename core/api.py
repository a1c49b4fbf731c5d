"""The public names, and the public `Study` on top of every layer."""

from os import PathLike
from typing import Any, Self

from .data.reader import read_table as read_table
from .dependence.compare import compare_copulas as compare_copulas
from .dependence.vine import fit_vine as fit_vine
from .errors import InputError as InputError
from .files import as_path, write_atomically
from .findings.overview.headlines import summary
from .risk.backtest.run import backtest_var as backtest_var
from .risk.ruin.process import SurplusProcess as SurplusProcess
from .severity.families import Exponential as Exponential
from .severity.families import Gamma as Gamma
from .severity.families import Pareto as Pareto
from .severity.family_fit import fit_family as fit_family
from .severity.skew_t import SkewT as SkewT
from .severity.skew_t_fit import fit_skew_t as fit_skew_t
from .severity.splice_fit import fit_spliced as fit_spliced
from .severity.tail.fit import fit_gpd as fit_gpd
from .severity.tail.scan import scan_thresholds as scan_thresholds
from .severity.tail.suggest import suggest_threshold as suggest_threshold
from .study import study as inner
from .study.archive import open_study, study_from_bytes, study_to_bytes
from .study.data.loading import load_data, sample_data


class Study(inner.Study):
    """Claims and every choice made about them."""

    @classmethod
    def sample(cls, name: str = "insurer") -> Self:
        """A study of synthetic claims: `insurer` or `motor`."""
        return cls(*sample_data(name))

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Self:
        """A new study of a claims file, with guessed columns and default settings."""
        return cls(*load_data(as_path(path)))

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Self:
        return cls(**vars(open_study(as_path(path))))

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        return cls(**vars(study_from_bytes(content)))

    def save(self, path: str | PathLike[str]) -> None:
        """Write the claims and every setting. An existing file is replaced whole or not at all."""
        write_atomically(as_path(path), study_to_bytes(self))

    def summary(self) -> dict[str, Any]:
        """The headline figures. One that the data cannot give is None, with its reason."""
        return summary(self)

"""The public names that need no study. They load without the layers above `risk`."""

from .data.reader import read_table as read_table
from .dependence.compare import compare_copulas as compare_copulas
from .dependence.vine import fit_vine as fit_vine
from .errors import InputError as InputError
from .risk.backtest.run import backtest_var as backtest_var
from .risk.layer import Layer as Layer
from .risk.layer_price import price_layer as price_layer
from .risk.reserves.chain_ladder import chain_ladder as chain_ladder
from .risk.ruin.process import SurplusProcess as SurplusProcess
from .risk.standard_formula import standard_formula as standard_formula
from .severity.families import Exponential as Exponential
from .severity.families import Gamma as Gamma
from .severity.families import Lognormal as Lognormal
from .severity.families import Pareto as Pareto
from .severity.families import Weibull as Weibull
from .severity.family_fit import fit_family as fit_family
from .severity.gpd import GPD as GPD
from .severity.skew_t import SkewT as SkewT
from .severity.skew_t_fit import fit_skew_t as fit_skew_t
from .severity.splice_fit import fit_spliced as fit_spliced
from .severity.tail.fit import fit_gpd as fit_gpd
from .severity.tail.scan import scan_thresholds as scan_thresholds
from .severity.tail.suggest import suggest_threshold as suggest_threshold

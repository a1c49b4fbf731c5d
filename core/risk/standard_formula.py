"""Solvency II's standard formula for non-life premium and reserve risk, as a comparison.

The formula needs only volumes: the regulation sets a deviation for each segment, joins them by
fixed correlations, and charges three times the result. It is taken here for one region, and leaves
out catastrophe, lapse, market, credit and operational risk. The factors are those of Annexes II
and IV of Delegated Regulation (EU) 2015/35, as amended in 2019.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np

from ..arguments import require_finite
from ..data.vocabulary import Words
from ..errors import InputError

MULTIPLE = 3.0
"""The standard deviations in the charge, which stand for the 99.5% point."""

_LARGEST = 1e150  # its square still fits a float


@dataclass(frozen=True)
class Segment:
    """Each sigma is a standard deviation as a share of the volume."""

    name: str
    premium_sigma: float
    reserve_sigma: float
    np_factor: float
    """What non-proportional reinsurance leaves of the premium sigma."""


SEGMENTS: Mapping[int, Segment] = MappingProxyType(
    {
        1: Segment("Motor liability", 0.1, 0.09, 0.8),
        2: Segment("Other motor", 0.08, 0.08, 1.0),
        3: Segment("Marine, aviation, transport", 0.15, 0.11, 1.0),
        4: Segment("Fire and property", 0.08, 0.1, 0.8),
        5: Segment("General liability", 0.14, 0.11, 0.8),
        6: Segment("Credit and surety", 0.19, 0.172, 1.0),
        7: Segment("Legal expenses", 0.083, 0.055, 1.0),
        8: Segment("Assistance", 0.064, 0.22, 1.0),
        9: Segment("Miscellaneous financial loss", 0.13, 0.2, 1.0),
        10: Segment("Non-proportional casualty", 0.17, 0.2, 1.0),
        11: Segment("Non-proportional marine", 0.17, 0.2, 1.0),
        12: Segment("Non-proportional property", 0.17, 0.2, 1.0),
    }
)

_CORRELATION = 0.25 * np.array(
    [
        [4, 2, 2, 1, 2, 1, 2, 1, 2, 1, 1, 1],
        [2, 4, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1],
        [2, 1, 4, 1, 1, 1, 1, 2, 2, 1, 2, 1],
        [1, 1, 1, 4, 1, 1, 1, 2, 2, 1, 2, 2],
        [2, 1, 1, 1, 4, 2, 2, 1, 2, 2, 1, 1],
        [1, 1, 1, 1, 2, 4, 2, 1, 2, 2, 1, 1],
        [2, 2, 1, 1, 2, 2, 4, 1, 2, 2, 1, 1],
        [1, 2, 2, 2, 1, 1, 1, 4, 2, 1, 1, 2],
        [2, 2, 2, 2, 2, 2, 2, 2, 4, 1, 2, 1],
        [1, 1, 1, 1, 2, 2, 2, 1, 1, 4, 1, 1],
        [1, 1, 2, 2, 1, 1, 1, 1, 2, 1, 4, 1],
        [1, 1, 1, 2, 1, 1, 1, 2, 1, 1, 1, 4],
    ]
)


def standard_formula(
    premium: Mapping[int, float],
    reserves: Mapping[int, float] | None = None,
    non_proportional: bool = True,
) -> float:
    """The standard formula's charge for premium and reserve risk, in one region.

    In each segment x is the premium times its sigma and its NP factor, y is the reserves times
    their sigma, and z = sqrt(x^2 + x y + y^2). The charge is 3 sqrt(z' Corr z), where Corr holds
    the regulation's correlations between segments. It covers no other risk.

    Parameters
    ----------
    premium
        A dict or Series from segment number (1 to 12) to premium volume, which is at least the
        larger of next year's and last year's net earned premium.
    reserves
        The same for the net best estimate of outstanding claims.
    non_proportional
        Whether the NP factor of 80% applies to the premium sigma of segments 1, 4 and 5.

    >>> premium = {1: 100, 2: 60, 3: 10, 4: 80, 5: 30}
    >>> print(f"{standard_formula(premium, {1: 150, 2: 15, 3: 12, 4: 40, 5: 90}):.2f}")
    102.94
    """
    if not isinstance(non_proportional, bool | np.bool_):
        raise InputError(f"non_proportional is {non_proportional!r}.", "Give True or False.")
    premiums = _by_segment(premium, "premium volume")
    held = {} if reserves is None else _by_segment(reserves, "reserve volume")
    if not premiums and not held:
        raise InputError("No segment has a volume.", "Give a premium such as {1: 100, 4: 80}.")
    deviations = {}
    for key, segment in SEGMENTS.items():
        sigma = segment.premium_sigma * (segment.np_factor if non_proportional else 1.0)
        deviations[key] = segment_deviation(
            sigma * premiums.get(key, 0.0), segment.reserve_sigma * held.get(key, 0.0)
        )
    return MULTIPLE * combined_deviation(deviations)


def segment_deviation(premium_deviation: float, reserve_deviation: float) -> float:
    """A segment's two standard deviations, as amounts, joined at a correlation of 50%."""
    x, y = premium_deviation, reserve_deviation
    return math.sqrt(x * x + x * y + y * y)


def combined_deviation(deviations: Mapping[int, float], correlation: float | None = None) -> float:
    """By the regulation's matrix, or by one `correlation` between all, whatever their keys."""
    if correlation is None:
        checked = _by_segment(deviations, "standard deviation")
        z = np.array([checked.get(key, 0.0) for key in SEGMENTS])
        return math.sqrt(z @ _CORRELATION @ z)
    require_finite(correlation=correlation)
    z = np.array([_amount(value, "standard deviation", key) for key, value in deviations.items()])
    least = -1 / max(int(np.count_nonzero(z)) - 1, 1)  # no lower correlation can hold for all
    if not least <= correlation <= 1:
        raise InputError(
            f"The correlation between segments is {correlation:g}.", f"Give from {least:.3g} to 1."
        )
    return math.sqrt(max(correlation * z.sum() ** 2 + (1 - correlation) * (z @ z), 0.0))


def _by_segment(values: Any, what: str) -> dict[int, float]:
    if not hasattr(values, "items"):
        raise InputError(
            f"The {what} is not given by segment.", "Give a dict such as {1: 100, 4: 80}."
        )
    found = {}
    for key, value in values.items():
        text = str(key).strip().removesuffix(".0")
        if not text.isdecimal() or int(text) not in SEGMENTS:
            names = "; ".join(f"{number} {segment.name}" for number, segment in SEGMENTS.items())
            raise InputError(f'There is no segment "{key}".', f"Use these numbers: {names}.")
        if int(text) in found:
            raise InputError(f"The {what} of segment {text} comes twice.", "Add the two together.")
        found[int(text)] = _amount(value, what, text)
    return found


def _amount(value: Any, what: str, segment: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"The {what} of segment {segment} is not a number.", "Give one number.")
    if value < 0 or not value <= _LARGEST:
        raise InputError(
            f"The {what} of segment {segment} is {value}.", "Give a finite amount of zero or more."
        )
    return float(value)


# Each list runs through English, French, German, Spanish, Portuguese, Italian, Dutch and Persian.
_MOTOR = Words(
    "motor motors motorcycle* auto autos automobile* car cars vehic* fleet* truck* voiture* flotte*"
    " kfz* kraftfahr* autohaft* automovil* coche* vehiculo* automove* veiculo* autoveicol* veicol*"
    " autoverzekering* motorrijtuig* خودرو* اتومبیل"
)
_MOTOR_LIABILITY = Words("mtpl ctp rca rcauto soat dpvat wam ثالث")
_OWN_DAMAGE = Words(
    "own_damage physical_damage accidental_damage collision comprehensive windscreen* windshield*"
    " mod dommages_tous tous_risques bris_de_glace* *kasko* danos_propios lunas danos_proprios cvt"
    " casco بدنه"
)
# These mean damage to the vehicle only beside a word for motor.
_DAMAGE = Words("od damage dommage* glass corpi other autres sonstige otros outros")
_LIABILITY = Words(
    "liabilit* liab casualty third_party tpl tp tpbi tppd gl bodily injur* indemnity malpractice"
    " d&o e&o responsabilit* rc corporel* *haftpflicht* responsabilidad* terceros terceiros rct rcg"
    " *aansprakelijk* wa avb avp مسئولیت مسوولیت"
)
_TRANSPORT = Words(
    "marine hull aviation aircraft transport* cargo transit ship ships shipping vessel* yacht*"
    " boat* p&i maritim* luftfahrt* see seekasko schiff* aviacion aviacao aeronaut* trasport*"
    " marittim* aviazione luchtvaart* scheepvaart* zee باربری کشتی هواپیما دریایی"
)
_PROPERTY = Words(
    "fire property building* contents home homeowner* house household* dwelling* engineering"
    " storm* windstorm flood* earthquake* theft burglary incendi* habitation mrh batiment* biens"
    " contenu vol tempete feuer* *gebaude* hausrat* sach sachversicherung* sturm* hogar edificio*"
    " contenido* robo multirriesgo* multirrisco* habitacao residencial patrimonial roubo"
    " abitazion* fabbricat* furto brand brandverzekering* opstal* inboedel* woon* آتش* مهندسی زلزله"
)
_NON_PROPORTIONAL = Words(
    "non_proportion* nonproportion* xol xl excess_of_loss nichtproportional* nicht_proportional*"
    " no_proporcional nao_proporcional non_proporzional* niet_proportion* غیرنسبی غیر_نسبی"
)
# These come first, as "motor legal expenses" is legal expenses and not motor.
_SPECIAL = {
    7: Words(
        "legal_expense* legal_protection juridique *rechtsschutz* juridica tutela_legale"
        " tutela_giudiziaria rechtsbijstand* حقوقی"
    ),
    8: Words(
        "assistance roadside travel beistand* schutzbrief* asistencia assistencia assistenza"
        " hulpverlening pechhulp امداد مسافرتی"
    ),
    6: Words(
        "credit surety* bond bonds caution kredit* kaution* credito caucion caucao cauzion*"
        " krediet* borg* اعتبار* ضمانت*"
    ),
    9: Words(
        "financial_loss* pecuniary interruption profits miscellaneous pecuniaire*"
        " pertes_d_exploitation perte_d_exploitation *unterbrechung* finanzielle pecuniari*"
        " lucro_cesante lucros_cessantes bedrijfsschade geldelijke عدم_النفع"
    ),
}


def guess_segment(line_name: str) -> int | None:
    """The segment that a line's name suggests, or None. Motor alone is taken as motor liability."""
    is_motor, is_liability = line_name in _MOTOR, line_name in _LIABILITY
    if line_name in _NON_PROPORTIONAL:
        if line_name in _TRANSPORT:
            return 11
        if is_motor or is_liability or line_name in _MOTOR_LIABILITY:
            return 10
        return 12 if line_name in _PROPERTY else None
    for key, words in _SPECIAL.items():
        if line_name in words:
            return key
    if line_name in _TRANSPORT and not is_motor:
        return 3
    if line_name in _MOTOR_LIABILITY or (is_motor and is_liability):
        return 1
    if is_motor:
        is_damage = any(line_name in words for words in (_OWN_DAMAGE, _DAMAGE, _PROPERTY))
        return 2 if is_damage or line_name in _TRANSPORT else 1
    if is_liability:
        return 5
    if line_name in _PROPERTY:
        return 4
    return 2 if line_name in _OWN_DAMAGE else None

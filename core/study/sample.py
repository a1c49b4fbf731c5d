"""The samples as studies, with what their made-up owners would know."""

from dataclasses import replace

from ..data.aside.events import NamedEvent
from ..data.samples import FIRST_YEAR, INSURER_LINES, NEXT_YEAR, SAMPLE_NAMES, sample_table
from ..forecast.assumptions import Assumptions, LineAssumptions
from ..memo import digest, remembered
from ..risk.layer import Layer
from ..risk.programme import Programme
from .catastrophes.settings import NO_CATASTROPHES
from .data.loading import guessed_settings
from .formula.settings import FormulaSettings
from .reinsurance.settings import ReinsuranceSettings
from .reserves.settings import ReserveSettings
from .ruin.scenarios import with_loading, with_position
from .ruin.settings import RuinSettings
from .study import AnyStudy, Study

SURPLUS = 18e6
LOADING = 0.15
PROGRAMMES = (
    Programme(
        "Large claims", (Layer(1e6, 4e6, reinstatements=2, reinstatement_rate=1, quote=290e3),)
    ),
    Programme("Bad years", stop_loss=Layer(28e6, 10e6, quote=260e3)),
    Programme(
        "Catastrophes", (Layer(2e6, 8e6, reinstatements=1, reinstatement_rate=1, per="event"),)
    ),
)
CATASTROPHES = (
    NamedEvent("Windstorm", "Property", 50, 3e6),
    NamedEvent("Port fire", "Marine", 100, 4e6),
    NamedEvent("Earthquake", "Property", 250, 9e6),
    NamedEvent("Earthquake", "Motor", 250, 1e6),
)


@remembered
def sample_study(name: str = "insurer", seed: int | None = None) -> Study:
    table = sample_table(name, seed)
    study = Study(table, replace(guessed_settings(table, SAMPLE_NAMES[name]), sample=True))
    if name != "insurer":
        return study
    years = range(FIRST_YEAR, NEXT_YEAR + 1)
    given = {
        name: LineAssumptions({str(year): float(line.exposure(year)) for year in years})
        for name, line in INSURER_LINES.items()
    }
    study = study.edit("next_year", lines=given).edit("reinsurance", programmes=PROGRAMMES)
    study = study.edit("dependence", first="Property", second="Marine")  # they share the weather
    study = study.edit("catastrophes", named=CATASTROPHES)
    return with_loading(with_position(study, surplus=SURPLUS), LOADING)


def has_known_truth(study: Study) -> bool:
    """Whether its claims are the synthetic insurer's, all of them and as they were made."""
    return study.data.sample and digest(study.recorded) == digest(sample_study().recorded)


def without_made_up_inputs(study: AnyStudy) -> AnyStudy:
    """A sample's exposure, surplus, events and programmes say nothing of anyone's own claims."""
    return replace(
        study,
        next_year=Assumptions(),
        ruin=RuinSettings(),
        reinsurance=ReinsuranceSettings(),
        reserves=ReserveSettings(),
        catastrophes=NO_CATASTROPHES,
        formula=FormulaSettings(),
    )

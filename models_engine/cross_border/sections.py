"""The groups of inputs that a request lists: regions, routes, scenario rows and sampling."""

from typing import Any, Literal, get_args

from models_engine.cross_border.parameters import PAPER, Parameters
from models_engine.inputs import (
    DAYS,
    PEOPLE,
    PER_100K,
    PER_YEAR,
    REQUIRED,
    TIMES,
    Inputs,
    declare,
    name_input,
)
from models_engine.published import ASSUMPTION, Sampling
from models_engine.stored_json import Worded
from models_engine.text import gettext_noop

MAX_REGIONS = 6

LABELS = {
    "transmission_rate": gettext_noop("Transmission rate"),
    **{name: declared.label for name, declared in Parameters.declarations().items()},
    "trips_per_resident": gettext_noop("Trips per resident"),
    "stay_days": gettext_noop("Length of stay"),
    "return_rate": gettext_noop("Speed of returning home (shorter stays)"),
}

ScenarioParameter = Literal[
    "detection_rate",
    "trips_per_resident",
    "stay_days",
    "transmission_rate",
    "treatment_start_rate",
    "treatment_dropout_rate",
    "treatment_response_rate",
    "cure_share",
    "extrapulmonary_completion_share",
    "fast_progression_share",
    "reactivation_rate",
    "pulmonary_share",
    "self_cure_rate",
    "tb_death_rate",
    "birth_rate",
    "background_death_rate",
]


def _region_number(default: Any, label: str, help: str) -> Any:
    return declare(default, label, help, ge=1, le=MAX_REGIONS)


class Region(Inputs):
    name: Worded = name_input()
    incidence: float = declare(
        REQUIRED,
        gettext_noop("TB incidence"),
        gettext_noop("New cases of all forms of TB among residents, in the year of your figures."),
        unit=PER_100K,
        source=gettext_noop("national figures in Hickson and others 2012, for the example"),
        ge=0.01,
        le=5000,
    )
    population: float = declare(
        REQUIRED,
        gettext_noop("Population"),
        gettext_noop("Everyone who lives in this region."),
        unit=PEOPLE,
        source=gettext_noop("local census reports, for the example"),
        ge=100,
        le=5e9,
    )
    population_year: int | None = declare(
        None,
        gettext_noop("Year of the population count"),
        gettext_noop(
            "If blank, the year of your figures. When that is 2007, the first two regions take "
            "the example's 2009 and 2006."
        ),
        ge=1900,
        le=2100,
    )
    profile: Literal["automatic", "high_burden", "low_burden"] = ASSUMPTION.declare(
        "automatic",
        gettext_noop("Kind of region"),
        gettext_noop(
            "Automatic is high burden from an incidence of 40. In the example and the API, region "
            "1 is always high burden and region 2 low."
        ),
        choices={
            "automatic": gettext_noop("Automatic"),
            "high_burden": gettext_noop("High burden, like Papua New Guinea"),
            "low_burden": gettext_noop("Low burden, like Australia"),
        },
    )
    parameters: Parameters = declare(
        Parameters(),
        gettext_noop("Disease and care"),
        gettext_noop("Anything left blank takes its value from the kind of region."),
    )


class Route(Inputs):
    home: int = _region_number(
        REQUIRED,
        gettext_noop("From region"),
        gettext_noop("Where the travellers live. The first region in the list is 1."),
    )
    destination: int = _region_number(
        REQUIRED, gettext_noop("To region"), gettext_noop("The number of the region they visit.")
    )
    trips_per_resident: float | None = declare(
        None,
        LABELS["trips_per_resident"],
        gettext_noop("Round trips a year, divided by the home region's population."),
        unit=PER_YEAR,
        source=gettext_noop("assumption, from the crossings in Hickson and others 2012"),
        ge=0,
        le=365,
    )
    stay_days: float = PAPER.declare(
        1.0,
        LABELS["stay_days"],
        gettext_noop("How long a visit lasts on average."),
        unit=DAYS,
        ge=0.01,
        le=3650,
    )
    care: Literal["automatic", "home", "host"] = PAPER.declare(
        "automatic",
        gettext_noop("Care during the visit"),
        gettext_noop(
            "Automatic is the host's clinics from region 1 to region 2, and otherwise as at home."
        ),
        choices={
            "automatic": gettext_noop("Automatic"),
            "home": gettext_noop("As at home"),
            "host": gettext_noop("Visitors use the host's clinics"),
        },
    )
    parameters: Parameters | None = declare(
        None,
        gettext_noop("Disease and care during the visit"),
        gettext_noop("Anything left blank follows from the choice of care."),
    )


class Change(Inputs):
    """One row of a scenario."""

    name: Worded = declare(
        REQUIRED,
        gettext_noop("Scenario"),
        gettext_noop("Rows with the same name act together."),
        min_length=1,
        max_length=120,
    )
    start_year: int | None = ASSUMPTION.declare(
        None,
        gettext_noop("From year"),
        gettext_noop("The change lasts from then on. If blank, five years after your figures."),
        ge=1800,
        le=2149,
    )
    parameter: ScenarioParameter = declare(
        REQUIRED,
        gettext_noop("What changes"),
        gettext_noop("The value that is multiplied."),
        choices={name: LABELS[name] for name in get_args(ScenarioParameter)},
    )
    home: int | None = _region_number(
        None,
        gettext_noop("For residents of region"),
        gettext_noop("A region's number. If blank, the residents of every region."),
    )
    place: int | None = _region_number(
        None,
        gettext_noop("While they are in region"),
        gettext_noop("A region's number. If blank, wherever they are."),
    )
    multiplier: float = ASSUMPTION.declare(
        REQUIRED,
        gettext_noop("Multiply by"),
        gettext_noop("2 doubles the value, 0.5 halves it and 0 stops it."),
        unit=TIMES,
        ge=0,
        le=1000,
    )


class Sensitivity(Sampling):
    samples: int = PAPER.declare(
        3000,
        gettext_noop("Model runs"),
        gettext_noop("More runs tell weak influences from chance, and take longer."),
        ge=10,
        le=10_000,
    )
    width: float = PAPER.share(
        0.5,
        gettext_noop("How far inputs vary"),
        gettext_noop("0.5 lets each input fall or rise by up to half of its value."),
        low=0.01,
        high=0.95,
    )

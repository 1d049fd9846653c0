"""The request for the same comparison in many places, from either starting point."""

from typing import Any, Literal, Self, cast

from pydantic import create_model, model_validator

from models_engine.diagnostics.inputs.modern_tests import ProgrammeCosts
from models_engine.diagnostics.inputs.options import Options, ProgrammeOptions
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.programme import Programme
from models_engine.diagnostics.inputs.request import Request
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.inputs.trend import country_trend_input, with_trend
from models_engine.errors import InputError
from models_engine.inputs import (
    PEOPLE,
    REQUIRED,
    Inputs,
    WhoFigure,
    declare,
    from_who_input,
    is_stored,
    name_input,
)
from models_engine.stored_json import Worded
from models_engine.text import gettext, gettext_noop

_ = gettext_noop
MAX_PLACES = 10_000
_LOCAL_COSTS = _("Unit costs that differ here")


def _optional(group: type[Inputs], *names: str) -> dict[str, Any]:
    """Return the group's fields, or those named, such that each may be left out."""
    return {
        name: (float | None, declare(None, one.label, one.help, unit=one.unit, **one.limits))  # type: ignore[arg-type]
        for name, one in group.declarations().items()
        if name in names or not names
    }


LocalCosts = create_model("LocalCosts", __base__=Inputs, **_optional(Costs))
LocalProgrammeCosts = create_model(
    "LocalProgrammeCosts", __base__=Inputs, **_optional(ProgrammeCosts)
)
LocalProgramme = create_model("LocalProgramme", __base__=Inputs, **_optional(Programme))
SharedProgramme = create_model(
    "SharedProgramme", __base__=Programme, **_optional(Programme, "molecular_percent")
)


def _given(group: Inputs | None) -> dict[str, float]:
    return {k: value for k, value in vars(group).items() if value is not None} if group else {}


class _Row(Inputs):
    row: int | None = declare(None, _("Row in the file"))
    group: str = declare("", _("Province or region"), max_length=120)
    code: str = declare("", _("Code"), _("The place's id or p-code, for a map."), max_length=120)


class Place(_Row):
    setting: Setting = declare(REQUIRED, _("Setting"))
    costs: LocalCosts | None = declare(None, _LOCAL_COSTS)  # type: ignore[valid-type]

    @property
    def name(self) -> str:
        return self.setting.name

    @property
    def population(self) -> float | None:
        return self.setting.population

    def local_costs(self) -> dict[str, float]:
        return _given(self.costs)

    def local_programme(self) -> dict[str, float]:
        return _given(getattr(self, "programme", None))


class ProgrammePlace(Place):
    costs: LocalProgrammeCosts | None = declare(None, _LOCAL_COSTS)  # type: ignore[valid-type]
    programme: LocalProgramme | None = declare(None, _("What the programme does differently here"))  # type: ignore[valid-type]


class EmptyPlace(_Row):
    """A place with no cases. It is counted and listed, and has nothing to avert."""

    name: str = name_input()
    population: float | None = declare(None, _("Population"), unit=PEOPLE, ge=0, le=1e10)


class Problem(Inputs):
    """Why a row of the file has no result."""

    row: int | None = declare(None, _("Row in the file"))
    name: str = declare("", _("Name"))
    column: Worded = declare("", _("Column"))
    message: Worded = declare(REQUIRED, _("Problem"))

    def describe(self) -> str:
        words = {"row": self.row, "column": self.column, "problem": self.message}
        if not self.name:
            return gettext("Row %(row)s, column “%(column)s”: %(problem)s") % words
        message = gettext("Row %(row)s, column “%(column)s” (%(name)s): %(problem)s")
        return message % (words | {"name": self.name})


def _places_input() -> Any:
    return declare(REQUIRED, _("Places"), min_length=1, max_length=MAX_PLACES)


class PlacesRequest(Options):
    model: Literal["places"] = "places"
    name: str = name_input()
    places: list[Place] = _places_input()
    empty_places: list[EmptyPlace] = declare([], _("Places with no cases"), max_length=MAX_PLACES)
    problems: list[Problem] = declare([], _("Rows that could not be read"))
    file_notices: list[Worded] = declare([], _("Remarks on how the file was read"))
    country_trend_percent: float | None = country_trend_input()
    from_who: list[WhoFigure] | None = from_who_input()

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate a request, as a ProgrammePlacesRequest if it or any place has a programme."""
        if cls.from_today or not isinstance(data, dict):
            return super().parse(data)
        places = data["places"] if isinstance(data.get("places"), list) else None
        if any(_has_programme(one) for one in (data, *(places or ()))):
            shared = data.get("programme")
            today: dict[str, Any] = data | {"programme": {} if shared is None else shared}
            return cast(Self, ProgrammePlacesRequest.parse(today))
        rest = {"places": list(map(_without_programme, places))} if places else {}
        return super().parse(_without_programme(data) | rest)

    @property
    def country_trend(self) -> float | None:
        return self.country_trend_percent

    @model_validator(mode="after")
    def _fill_trends(self) -> Self:
        for index, place in enumerate(self.places):
            if (setting := with_trend(place.setting, self.country_trend)) is not place.setting:
                self.places[index] = place.model_copy(update={"setting": setting})
        return self

    @property
    def every_place(self) -> list[Place | EmptyPlace]:
        return [*self.places, *self.empty_places]

    def priced_everywhere(self) -> set[str]:
        return set.intersection(*(set(place.local_costs()) for place in self.places))

    def programme_for(self, place: Place) -> Programme | None:
        return None

    def request_for(self, place: Place) -> Request:
        options = {name: getattr(self, name) for name in Options.model_fields}
        costs = self.costs.model_dump() | place.local_costs()
        own = {"setting": place.setting, "costs": costs, "programme": self.programme_for(place)}
        # The options have been checked, by the rules of the release that first took them.
        token = is_stored.set(True)
        try:
            return Request.parse(options | own | {"country_trend_percent": self.country_trend})
        finally:
            is_stored.reset(token)


def _has_programme(data: Any) -> bool:
    if isinstance(data, dict):
        return data.get("programme") is not None
    return isinstance(data, ProgrammePlace)


def _without_programme(data: Any) -> Any:
    return {k: v for k, v in data.items() if k != "programme"} if isinstance(data, dict) else data


class ProgrammePlacesRequest(ProgrammeOptions, PlacesRequest):
    places: list[ProgrammePlace] = _places_input()  # type: ignore[assignment]
    programme: SharedProgramme = declare(REQUIRED, _("Today's programme"))  # type: ignore[valid-type]

    def programme_for(self, place: Place) -> Programme:
        return Programme.parse(self._programme_values(place))

    def _programme_values(self, place: Place) -> dict[str, float]:
        shared, own = _given(self.programme), place.local_programme()
        if own.get("mortality", shared.get("mortality")) != shared.get("mortality"):
            shared.pop("mortality_hiv", None)  # it is a part of another total
        return shared | own

    @model_validator(mode="after")
    def _each_programme_is_possible(self) -> Self:
        errors: dict[str, Any] = {}
        for index, place in enumerate(self.places):
            values = self._programme_values(place)
            deaths = values.get("mortality", -1)
            # Each value has been checked alone, and a second look at thousands would be slow.
            if "molecular_percent" in values and (
                values.get("mortality_hiv", -1) <= deaths <= place.setting.incidence
            ):
                continue
            try:
                self.request_for(place)
            except InputError as error:
                for path, why in error.errors.items():
                    errors[f"places.{index}.programme.{path.rpartition('.')[2]}"] = why
                if len(errors) >= 100:
                    break
        if errors:
            raise InputError(errors)
        return self

"""The request for the same comparison in many places."""

from typing import Any, Literal

from pydantic import create_model

from models_engine.diagnostics.inputs.parameters import Costs, price
from models_engine.diagnostics.inputs.request import Options, Request
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.inputs import REQUIRED, Inputs, declare, name_input
from models_engine.text import gettext, gettext_noop

_ = gettext_noop
MAX_PLACES = 10_000

_local_prices: dict[str, Any] = {
    name: (float | None, price(None, cost.label, cost.help))
    for name, cost in Costs.declarations().items()
}
LocalCosts = create_model("LocalCosts", __base__=Inputs, **_local_prices)


class Place(Inputs):
    setting: Setting = declare(REQUIRED, _("Setting"))
    costs: LocalCosts | None = declare(None, _("Unit costs that differ here"))  # type: ignore[valid-type]
    row: int | None = declare(None, _("Row in the file"))

    def local_costs(self) -> dict[str, float]:
        local: Inputs | None = self.costs
        return local.model_dump(exclude_none=True) if local else {}


class Problem(Inputs):
    """Why a row of the file has no result."""

    row: int | None = declare(None, _("Row in the file"))
    name: str = declare("", _("Name"))
    column: str = declare("", _("Column"))
    message: str = declare(REQUIRED, _("Problem"))

    def describe(self) -> str:
        where = gettext("Row %(row)s, column “%(column)s”") % {
            "row": self.row,
            "column": self.column,
        }
        return f"{where} ({self.name}): {self.message}" if self.name else f"{where}: {self.message}"


class PlacesRequest(Options):
    model: Literal["places"] = "places"
    name: str = name_input()
    places: list[Place] = declare(REQUIRED, _("Places"), min_length=1, max_length=MAX_PLACES)
    problems: list[Problem] = declare([], _("Rows that could not be read"))
    file_notices: list[str] = declare([], _("Remarks on how the file was read"))

    def request_for(self, place: Place) -> Request:
        options = {name: getattr(self, name) for name in Options.model_fields}
        costs = self.costs.model_dump() | place.local_costs()
        return Request.parse(options | {"setting": place.setting, "costs": costs})

"""What the requests of the four other published models share."""

from dataclasses import dataclass
from typing import Any

from models_engine import inputs
from models_engine.inputs import Inputs, WhoFigure
from models_engine.text import gettext_noop


@dataclass(frozen=True)
class Source:
    """Declares inputs whose defaults come from one source, such as a paper."""

    credit: str

    def declare(self, default: Any, label: str, help: str, **details: Any) -> Any:
        return inputs.declare(default, label, help, source=self.credit, **details)

    def rate(self, default: Any, label: str, help: str, low: float = 0, high: float = 6) -> Any:
        return self.declare(default, label, help, unit=inputs.PER_YEAR, ge=low, le=high)

    def share(self, default: Any, label: str, help: str, low: float = 0, high: float = 1) -> Any:
        return self.declare(default, label, help, unit=inputs.SHARE, ge=low, le=high)

    def years(self, default: Any, label: str, help: str, low: float, high: float) -> Any:
        return self.declare(default, label, help, unit=inputs.YEARS, ge=low, le=high)


ASSUMPTION = Source(gettext_noop("assumption"))


class QuestionRequest(Inputs):
    """Begins each model's request, which narrows `model` to its own name."""

    model: str
    name: str = inputs.name_input()
    from_who: list[WhoFigure] | None = inputs.from_who_input()


class Sampling(Inputs):
    """Begins the settings of a random analysis, each of which declares its own `samples`."""

    samples: int
    seed: int = inputs.declare(
        1,
        gettext_noop("Starting number for the random draws"),
        gettext_noop("The same number gives the same draws again."),
        ge=0,
        le=2**32 - 1,
    )

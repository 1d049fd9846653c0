"""TB models. The names exported here are the public Python interface; the rest may change."""

from typing import Any

from models_engine import diagnostics
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.diagnostics.result import Comparison
from models_engine.errors import InputError
from models_engine.registry import parse_request
from models_engine.version import __version__

__all__ = ["Comparison", "InputError", "Setting", "__version__", "compare", "run"]


def compare(setting: Setting, **options: Any) -> Comparison:
    """Compare the diagnostic strategies. `options` are the other keys of a diagnostics request."""
    return diagnostics.MODEL.run(diagnostics.Request.parse({"setting": setting, **options}))


def run(request: dict[str, Any]) -> Any:
    """Run any model's request. The result is a Pydantic model."""
    model, parsed = parse_request(request)
    return model.run(parsed)

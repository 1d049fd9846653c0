"""The models by name, and the one validation that every request passes."""

from importlib import import_module
from typing import Any

from models_engine.errors import InputError
from models_engine.model import Model
from models_engine.text import gettext as _

# Each is a package with a MODEL, imported only when needed.
COMPANIONS = ("preventive_therapy", "high_burden_mdr", "cross_border", "reinfection")
MODEL_NAMES = ("diagnostics", "places", *COMPANIONS)


def model_named(name: object) -> Model[Any, Any]:
    if name not in MODEL_NAMES:
        raise InputError(
            {"model": _("Choose one of: %(keys)s.") % {"keys": ", ".join(MODEL_NAMES)}}
        )
    model: Model[Any, Any] = import_module(f"models_engine.{name}").MODEL
    return model


def parse_request(data: object) -> tuple[Model[Any, Any], Any]:
    if not isinstance(data, dict):
        raise InputError({"request": _("Give an object with named values.")})
    model = model_named(data.get("model", "diagnostics"))
    return model, model.request_type.parse(data)

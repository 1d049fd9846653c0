"""The diagnostics comparison for many places at once."""

from models_engine.model import Model, Parts
from models_engine.places import simulation
from models_engine.places.request import PlacesRequest
from models_engine.places.result import PlacesResult

__all__ = ["MODEL", "PlacesRequest", "PlacesResult"]

MODEL = Model(
    name="places",
    request_type=PlacesRequest,
    result_type=PlacesResult,
    finish=simulation.finish,
    parts=Parts(count=simulation.part_count, run=simulation.run_part),
    check=simulation.refuse_if_too_large,
)

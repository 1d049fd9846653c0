"""A map of the places, from a file of outlines that the owner of a run adds."""

from flexdx.places.maps.colours import AS_NOW, Colouring
from flexdx.places.maps.figure import MapFigure, map_of

__all__ = ["AS_NOW", "Colouring", "MapFigure", "map_of"]

"""A map of the places, from a file of outlines that the owner of a run adds."""

from flexdx.maps.colours import AS_NOW, Colouring
from flexdx.maps.figure import MapFigure, map_of

__all__ = ["AS_NOW", "Colouring", "MapFigure", "map_of"]

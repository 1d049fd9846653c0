"""Turns outlines into light SVG paths. Snapping to a grid keeps shared borders the same."""

from collections.abc import Collection, Sequence

import numpy as np
from pydantic import BaseModel

from flexdx.maps.features import Geometry
from models_engine.model import Array

# The grid's longer side is the first of these at which the drawing has few enough corners.
_GRIDS = (1000, 700, 500)
_MOST_CORNERS = 50_000


class Drawing(BaseModel):
    """A geometry on the grid. One that is a point, or smaller than a cell, has only dots."""

    path: str
    dots: list[tuple[int, int]]


def draw(geometries: Sequence[Geometry], framed: Collection[int]) -> list[Drawing]:
    """Draw the geometries on a grid that fits those at the positions `framed`.

    The others are drawn too, since the user may yet match them. This changes their coordinates.
    """
    inside = [part for n in framed for part in geometries[n].parts]
    _flatten([part for geometry in geometries for part in geometry.parts], inside)
    low, high = _bounds(inside)
    if not (side := (high - low).max()):
        side = np.ptp(_bounds([p for one in geometries for p in one.parts]), axis=0).max() or 1.0
    for grid in _GRIDS:
        scale = grid / side
        rings = [
            [kept for ring in one.rings if len(kept := _snapped((ring - low) * scale, grid)) > 2]
            for one in geometries
        ]
        if sum(len(ring) for n in framed for ring in rings[n]) <= _MOST_CORNERS:
            break
    drawings = []
    for geometry, own in zip(geometries, rings, strict=True):
        spots = [] if geometry.rings else [part[0] for part in geometry.points]
        if geometry.rings and not own:
            spots = [max(geometry.rings, key=len).mean(axis=0)]
        dots = [(round(x), round(y)) for x, y in ((spot - low) * scale for spot in spots)]
        drawings.append(Drawing(path="".join(map(_path, own)), dots=dots))
    return drawings


def corners_of(drawing: Drawing) -> Array:
    """Return the positions in a drawing's path, or else its dots."""
    rings = [
        np.array(ring.replace("l", " ").replace("-", " -").split(), dtype=float).reshape(-1, 2)
        for ring in drawing.path.replace("z", "").split("M")[1:]
    ]
    return np.concatenate([ring.cumsum(axis=0) for ring in rings] or [np.array(drawing.dots)])


def _bounds(parts: Sequence[Array]) -> tuple[Array, Array]:
    ends = np.array([(part.min(axis=0), part.max(axis=0)) for part in parts])
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)


def _flatten(parts: Sequence[Array], inside: Sequence[Array]) -> None:
    """Project degrees to equal units with y downwards, in place. Larger numbers are flat."""
    low, high = _bounds(inside)
    reach = np.maximum(-low, high)
    if reach[0] <= 90 < reach[1] <= 180:  # latitude first
        for part in parts:
            part[:] = part[:, ::-1].copy()
        low, high, reach = low[::-1], high[::-1], reach[::-1]
    squeeze = 1.0
    if reach[0] <= 360 and reach[1] <= 90.001:
        squeeze = max(np.cos(np.radians((low[1] + high[1]) / 2)), 0.2)
        # Fiji and Russia lie on both sides of the 180th meridian.
        if _crosses_180(inside) or _crosses_180(parts):
            for part in parts:
                if np.abs(part[:, 0]).min() > 20:  # one across Greenwich would be torn in two
                    part[:, 0] %= 360
    for part in parts:
        part *= squeeze, -1


def _crosses_180(parts: Sequence[Array]) -> bool:
    width = np.ptp(np.array(_bounds(parts))[:, 0])
    if width <= 180:
        return False
    turned = [(x.min(), x.max()) for x in (part[:, 0] % 360 for part in parts)]
    return bool(np.ptp(turned) < min(width - 1, 300))


def _snapped(ring: Array, grid: int) -> Array:
    """Return the ring's corners on the grid, whose cells grow with the distance from the frame."""
    reach = np.maximum(ring, grid - ring).max(axis=1, keepdims=True) / grid
    cell = 2.0 ** np.floor(np.log2(np.maximum(reach, 1)))
    corners = (np.rint(ring / cell) * cell).clip(-1e9, 1e9).astype(np.int64)
    corners = corners[np.diff(corners, axis=0, prepend=corners[-1:]).any(axis=1)]
    if len(corners) < 3:
        return corners
    into = np.diff(corners, axis=0, prepend=corners[-1:])
    out = np.concatenate([into[1:], into[:1]])
    is_straight = (into[:, 0] * out[:, 1] == into[:, 1] * out[:, 0]) & (
        (into * out).sum(axis=1) > 0
    )
    return corners[~is_straight]


def _path(ring: Array) -> str:
    steps = " ".join(map(str, np.diff(ring, axis=0).ravel().tolist())).replace(" -", "-")
    return f"M{ring[0, 0]} {ring[0, 1]}l{steps}z"

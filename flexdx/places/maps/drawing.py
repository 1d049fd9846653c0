"""Turns outlines into light SVG paths. Snapping to a grid keeps shared borders the same."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from flexdx.places.maps.geojson import Geometry
from models_engine.model import Array

# The grid's longer side is the first of these at which the drawing has few enough corners.
_GRIDS = (1400, 1000, 700, 500)
_MOST_CORNERS = 100_000
_MARGIN = 0.02
# A place smaller than this share of the longer side is drawn as a dot, or it could not be seen.
_SMALLEST = 0.006


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    # For each geometry. One that is out of sight has neither.
    paths: list[str]
    dots: list[list[tuple[int, int]]]


def draw(geometries: Sequence[Geometry], framed: Collection[int]) -> Drawing:
    """The frame holds the geometries at the positions `framed`. Changes their coordinates."""
    inside = [part for n in framed for part in geometries[n].parts]
    _flatten([part for geometry in geometries for part in geometry.parts], inside)
    low, high = _bounds(inside)
    if not (side := float((high - low).max())):
        side = 1.0
    # A frame is never a sliver.
    size = np.maximum(high - low, side / 4) + 2 * _MARGIN * side
    origin = (low + high - size) / 2
    for grid in _GRIDS:
        scale = grid / size.max()
        frame = np.ceil(size * scale)
        rings = [
            [
                kept
                for ring in one.rings
                if len(kept := _snapped((ring - origin) * scale, frame)) > 2
            ]
            for one in geometries
        ]
        if sum(len(ring) for own in rings for ring in own) <= _MOST_CORNERS:
            break

    dots: list[list[tuple[int, int]]] = [[] for _one in geometries]
    for n in framed:
        spots = [point for part in geometries[n].points for point in part[:1]]
        if own := geometries[n].rings:
            if all(np.ptp(ring, axis=0).max() < _SMALLEST * grid for ring in rings[n]):
                spots = [max(own, key=len).mean(axis=0)]
            else:
                spots = []
        dots[n] = [
            (int(x), int(y)) for x, y in (np.rint((spot - origin) * scale) for spot in spots)
        ]
    return Drawing(int(frame[0]), int(frame[1]), ["".join(map(_path, own)) for own in rings], dots)


def _bounds(parts: Sequence[Array]) -> tuple[Array, Array]:
    ends = np.array([(part.min(axis=0), part.max(axis=0)) for part in parts])
    return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)


def _flatten(parts: Sequence[Array], inside: Sequence[Array]) -> None:
    """In place, to equal units with y downwards. Coordinates past any degree are flat already."""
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
        turned = np.array([(x.min(), x.max()) for x in (part[:, 0] % 360 for part in inside)])
        if high[0] - low[0] > 180 and np.ptp(turned) < high[0] - low[0] - 1:
            for part in parts:
                if np.abs(part[:, 0]).min() > 20:  # one across Greenwich would be torn in two
                    part[:, 0] %= 360
    for part in parts:
        part *= squeeze, -1


def _snapped(ring: Array, frame: Array) -> Array:
    """Its corners on the grid, or none if it is out of sight."""
    if (ring.max(axis=0) < 0).any() or (ring.min(axis=0) > frame).any():
        return ring[:0]
    corners = np.rint(ring.clip(-frame, 2 * frame)).astype(np.int64)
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

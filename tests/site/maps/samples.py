"""Small maps and lists of places."""

import json

from models_engine.places.request import EmptyPlace


def square(x, y, side=1):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def geojson(**geometries):
    features = [
        {"type": "Feature", "properties": {"shapeName": name}, "geometry": geometry}
        for name, geometry in geometries.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def places(*texts):
    """Each is name;province;code."""
    return [
        EmptyPlace(**dict(zip(("name", "group", "code"), t.split(";"), strict=False)))
        for t in texts
    ]

"""Puts a run's present name in its stored request and result, which keep the name that it had."""

import json
import re
from typing import Any

_REQUEST = re.compile(r'"request":(?=\{)')


def named_request(request: dict[str, Any], name: str) -> dict[str, Any]:
    """Return a request's data with this name. A comparison's name is that of its setting."""
    if "name" in request:
        return request | {"name": name}
    return request | {"setting": named_request(request["setting"], name)}


def named_result(stored: str, name: str) -> str:
    """Return a stored result whose request has this name. Its figures are copied, not parsed."""
    for found in _REQUEST.finditer(stored):
        request, end = json.JSONDecoder().raw_decode(stored, found.end())
        # A user's own strategy may have "request" for its key.
        if "model" in request:
            named = named_request(request, name)
            if named == request:
                return stored
            return stored[: found.end()] + json.dumps(named, separators=(",", ":")) + stored[end:]
    return stored

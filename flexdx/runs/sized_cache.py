"""A cache for several threads that drops what was used longest ago once it holds too much."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any


class SizedCache:
    """A cache whose values, apart from the largest, add up to at most `max_bytes`.

    The largest is the slowest to make again, so a value of any size can be kept.
    """

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def get(self, key: Hashable) -> Any:
        """Return the key's value, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def setdefault(self, key: Hashable, value: Any, size: int) -> Any:
        """Keep the value unless another thread has just kept one, and return the one kept."""
        with self._lock:
            kept, _size = self._entries.setdefault(key, (value, size))
            while self._counted_bytes() > self.max_bytes:
                self._entries.popitem(last=False)
            return kept

    def discard(self, key: Hashable) -> None:
        with self._lock:
            self._entries.pop(key, None)

    def _counted_bytes(self) -> int:
        sizes = [size for _value, size in self._entries.values()]
        return sum(sizes) - max(sizes, default=0)

"""A cached property that never makes one visitor wait for another's work.

Before Python 3.12, the one in `functools` has one lock for all objects. With it, a plan for five
places waits about twice as long behind a plan for 3,000. The engine cannot import Django's.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class cached_property(Generic[T]):
    """Computes an attribute when it is first read, and keeps it on the object."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value

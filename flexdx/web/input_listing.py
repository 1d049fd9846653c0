"""What a model can say about its inputs, for lists of runs and for two runs side by side."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from flexdx.web.declared import InputValue
from flexdx.web.tables import Table


class InputListing:
    """Lists and compares a model's inputs. A model overrides what its declarations leave out."""

    def readable(self, inputs: list[InputValue], request: Any) -> list[InputValue]:
        """Return the inputs with any internal key replaced by the name that the reader knows."""
        return inputs

    def leading_labels(self, request: Any) -> dict[str, str]:
        """Return, by key, labels that tell two runs apart better than any single input does."""
        return {}

    def must_match(self, request: Any, table: Table, query: Mapping[str, str]) -> dict[str, object]:
        """Return what two runs must share for their tables to be subtracted.

        Each value's key is the sentence that is shown when the runs differ in it.
        """
        headings = table.title, table.labels, table.note
        return {
            _("The two runs' costs are in different currencies."): getattr(request, "currency", ""),
            _("The two runs cover different periods."): getattr(request, "years", None),
            _("The two runs' figures measure different things."): headings,
        }

    def starting_point(self, request: Any) -> object:
        """Return the inputs that describe the place, as opposed to what is tried in it."""
        return request.model_dump(include={"setting", "programme"}, exclude={"setting": {"name"}})

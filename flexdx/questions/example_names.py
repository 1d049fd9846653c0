"""The names in a model's examples are stored in English and shown translated."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.conf import settings
from django.utils import translation
from pydantic import BaseModel

from flexdx.web.forms import Errors, Form
from models_engine.inputs import Inputs

HolderT = TypeVar("HolderT", bound=BaseModel)


def with_shown_names(holder: HolderT, names: tuple[str, ...], *lists: str) -> HolderT:
    """Return a copy of a request or result, with these names translated in the named lists."""

    def shown(item: Any) -> Any:
        name = translation.gettext(item.name) if item.name in names else item.name
        return item.model_copy(update={"name": name})

    return holder.model_copy(update={key: [*map(shown, getattr(holder, key))] for key in lists})


class ExampleNamesForm(Form):
    example_names: tuple[str, ...] = ()

    def __init__(
        self, inputs: type[Inputs], texts: Mapping[str, str], omit: tuple[str, ...] = ()
    ) -> None:
        super().__init__(inputs, texts, omit)
        # The form may have been filled in before its reader switched language.
        self._english = {name: name for name in self.example_names}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                self._english |= {translation.gettext(name): name for name in self.example_names}
        self._english |= {translation.gettext(name): name for name in self.example_names}
        self._translate_names()

    def replace(self, path: str, data: Any) -> None:
        super().replace(path, data)
        self._translate_names()

    def data(self, errors: Errors) -> dict[str, Any]:
        data = super().data(errors)
        for items in data.values():
            for item in items if isinstance(items, list) else ():
                if item.get("name") in self._english:
                    item["name"] = self._english[item["name"]]
        return data

    def _translate_names(self) -> None:
        for path, text in self.texts.items():
            if path.endswith(".name") and text in self._english:
                self.texts[path] = translation.gettext(self._english[text])

"""Keeps the form that started a run, so that "Change inputs" can send it again."""

import json
from dataclasses import dataclass, field
from uuid import UUID

from django.http import HttpRequest, QueryDict

from flexdx.places.form import national_texts
from flexdx.places.models import KeptForm
from flexdx.runs.browsers import Browser
from flexdx.runs.models import Run
from flexdx.web.languages import posted_texts
from flexdx.web.typed_numbers import WRITTEN_IN, for_address, known_language
from flexdx.web.uploads import Upload

_FILES = ("file", "join_file")
_NOT_KEPT = ("csrfmiddlewaretoken", WRITTEN_IN, *(f"kept_{name}" for name in _FILES))


@dataclass(frozen=True)
class SentForm:
    """Holds a form's texts, written to mean the same in any language, and its files by field."""

    texts: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def of(cls, http: HttpRequest) -> "SentForm":
        texts = posted_texts(http)
        language = known_language(texts[WRITTEN_IN])
        return cls(
            {name: for_address(t, language) for name, t in texts.items() if name not in _NOT_KEPT},
            {name: upload.content for name in _FILES if (upload := Upload.of(http, name))},
        )

    @classmethod
    def kept_with(cls, run: Run, http: HttpRequest) -> "SentForm":
        """Return a run's form. Anyone but its owner gets only the country and national figures."""
        if (kept := KeptForm.objects.filter(run=run).first()) is None:
            return cls()
        texts = json.loads(kept.texts)
        if not (Browser(http).owns(run) and kept.file):
            return cls(national_texts(texts))
        return cls(texts, {name: bytes(one) for name in _FILES if (one := getattr(kept, name))})

    def keep_with(self, run_id: UUID) -> None:
        KeptForm.objects.create(run_id=run_id, texts=json.dumps(self.texts), **self.files)

    def as_request(self) -> HttpRequest:
        """Return a request that posts this form."""
        packed = {f"kept_{name}": Upload("", one, name).packed for name, one in self.files.items()}
        http = HttpRequest()
        http.POST = posted = QueryDict(mutable=True)  # type: ignore[assignment]
        posted.update(self.texts | packed)
        return http

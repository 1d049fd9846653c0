"""Keeps a chosen file while its form is corrected, since browsers forget it."""

import base64
import zlib
from dataclasses import dataclass

from django.conf import settings
from django.http import HttpRequest

from models_engine.inputs import clean_text


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @classmethod
    def of(cls, request: HttpRequest) -> "Upload | None":
        if chosen := request.FILES.get("file"):
            chosen.seek(0)
            return cls(clean_text(chosen.name or "")[:120], chosen.read())
        try:
            packed = base64.b64decode(request.POST.get("kept_file", ""))
            content = zlib.decompressobj().decompress(packed, settings.MAX_UPLOAD_BYTES)
        except (ValueError, zlib.error):
            return None
        return (
            cls(clean_text(request.POST.get("kept_name", ""))[:120], content) if content else None
        )

    @property
    def packed(self) -> str:
        """For a hidden field; empty if the file is too large to send back and forth."""
        packed = base64.b64encode(zlib.compress(self.content)).decode()
        return packed if len(packed) < settings.MAX_REQUEST_BYTES // 2 else ""

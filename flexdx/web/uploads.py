"""Keeps a chosen file while its form is corrected, since browsers forget it."""

import base64
import re
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from tempfile import NamedTemporaryFile

from django.conf import settings
from django.http import HttpRequest

from models_engine.text import clean_text

_ON_DISK = re.compile(r"kept:([0-9a-f]{64})")
_MOST_IN_A_PAGE = 10_500_000  # bytes, before compression
_KEPT_SECONDS = 24 * 3600
_MOST_KEPT = 50
_MOST_KEPT_BYTES = 500_000_000


@dataclass(frozen=True)
class Upload:
    """A file that was chosen on this page, or kept from the page before."""

    name: str
    content: bytes
    field: str = "file"

    @classmethod
    def of(cls, request: HttpRequest, field: str = "file") -> "Upload | None":
        if chosen := request.FILES.get(field):
            chosen.seek(0)
            return cls(clean_text(chosen.name or "")[:120], chosen.read(), field)
        kept = request.POST.get(f"kept_{field}", "")
        try:
            if on_disk := _ON_DISK.fullmatch(kept):
                content = (_folder() / on_disk[1]).read_bytes()
            else:
                packed = base64.b64decode(kept)
                content = zlib.decompressobj().decompress(packed, _MOST_IN_A_PAGE)
        except (OSError, ValueError, zlib.error):
            return None
        name = request.POST.get(f"kept_{field.removesuffix('file')}name", "")
        return cls(clean_text(name)[:120], content, field) if content else None

    @property
    def packed(self) -> str:
        """Return a hidden field's text: the file, where a large one waits, or empty on failure."""
        if len(self.content) <= _MOST_IN_A_PAGE:
            packed = base64.b64encode(zlib.compress(self.content)).decode()
            # A second file must leave room in the request for the first, and for the form.
            if len(packed) < settings.MAX_REQUEST_BYTES // (2 if self.field == "file" else 8):
                return packed
        digest = sha256(self.content).hexdigest()
        try:
            _folder().mkdir(parents=True, exist_ok=True)
            with NamedTemporaryFile(dir=_folder(), delete=False) as file:
                file.write(self.content)
            Path(file.name).replace(_folder() / digest)
        except OSError:
            return ""
        forget_old_uploads()
        return f"kept:{digest}"


def forget_old_uploads() -> None:
    with suppress(OSError):  # another process may be doing the same
        ages = sorted((time.time() - path.stat().st_mtime, path) for path in _folder().iterdir())
        size = 0
        for index, (age, path) in enumerate(ages):
            size += path.stat().st_size
            if index >= _MOST_KEPT or age > _KEPT_SECONDS or size > _MOST_KEPT_BYTES:
                path.unlink()


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "uploads"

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

from models_engine.inputs import clean_text

_ON_DISK = re.compile(r"kept:([0-9a-f]{64})")
_KEPT_SECONDS = 24 * 3600
_MOST_KEPT = 50


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @classmethod
    def of(cls, request: HttpRequest) -> "Upload | None":
        if chosen := request.FILES.get("file"):
            chosen.seek(0)
            return cls(clean_text(chosen.name or "")[:120], chosen.read())
        kept = request.POST.get("kept_file", "")
        try:
            if on_disk := _ON_DISK.fullmatch(kept):
                content = (_folder() / on_disk[1]).read_bytes()
            else:
                packed = base64.b64decode(kept)
                content = zlib.decompressobj().decompress(packed, settings.MAX_UPLOAD_BYTES)
        except (OSError, ValueError, zlib.error):
            return None
        return (
            cls(clean_text(request.POST.get("kept_name", ""))[:120], content) if content else None
        )

    @property
    def packed(self) -> str:
        """For a hidden field: the file, or where a large one waits. Empty if it cannot be kept."""
        packed = base64.b64encode(zlib.compress(self.content)).decode()
        if len(packed) < settings.MAX_REQUEST_BYTES // 2:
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
        for index, (age, path) in enumerate(ages):
            if index >= _MOST_KEPT or age > _KEPT_SECONDS:
                path.unlink()


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "uploads"

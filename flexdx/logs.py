"""The form of the log's lines."""

import logging
import re

_ID = re.compile(r"(?<![0-9a-f])([0-9a-f]{8})(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)


class WithoutRunIds(logging.Formatter):
    """Cuts every id to eight characters, since a whole one lets its reader open the run."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return _ID.sub(r"\1", super().format(record))

"""No error is logged, but for Home Assistant's own word on a disk or a device that failed."""

import re
import traceback
from pathlib import Path

from ..clock import MINUTE
from .rule import Rule, Wrong

# A part of the message, and the tags of the troubles that explain it.
EXPECTED = {
    "Error writing config": "disk",
    "Could not parse JSON content": "store",
    "Unrecoverable error decoding storage": "store",
    "The device does not answer": "blocks",
}


class Errors(Rule):
    name = "errors"

    def look(self):
        while self.host.errors:
            record = self.host.errors.pop(0)
            text = record.getMessage().replace(str(self.host.disk.folder), "")
            explained = any(
                part in text and self.home.lately(tags, 10 * MINUTE)
                for part, tags in EXPECTED.items()
            )
            if not explained:
                # Without the addresses of objects, which differ between runs.
                gist = re.sub(r"\d{9,}", "#", text.splitlines()[0])[:100]
                yield Wrong(f"logged: {gist}", 0, _origin(record))


def _origin(record):
    if not record.exc_info or not record.exc_info[1]:
        return record.name
    error = record.exc_info[1]
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    return f"{error!r} in " + " > ".join(f"{Path(it.filename).name}:{it.lineno}" for it in frames)

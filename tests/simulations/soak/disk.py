"""Home Assistant's storage folder. Only the integration's own files fill up or get damaged."""

import json
from collections import Counter
from pathlib import Path

from homeassistant.util.file import WriteError

from .entry import DOMAIN, ENTRY_ID


class Disk:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.full = False
        self.powered = True
        self.written = Counter()
        """Bytes, by the last part of the store's name."""
        (self.folder / ".storage").mkdir()

    def path(self, store):
        return self.folder / ".storage" / f"{DOMAIN}.{ENTRY_ID}.{store}"

    def write(self, path, content, *_, **__):
        path = Path(path)
        if not self.powered:
            return
        if path.name.startswith(DOMAIN):
            if self.full:
                raise WriteError("[Errno 28] No space left on device")
            self.written[path.suffix[1:]] += len(content)
        path.write_bytes(content.encode() if isinstance(content, str) else content)

    def put(self, store, data):
        path = self.path(store)
        path.write_text(json.dumps({"version": 1, "key": path.name, "data": data}))

    def damage(self, store, how):
        path = self.path(store)
        if not path.exists():
            return
        text = path.read_text()
        if how == "cut short":
            path.write_text(text[: len(text) // 2])
            return
        change = {"version": 99} if how == "newer" else {"data": ["something", "else"]}
        path.write_text(json.dumps(json.loads(text) | change))

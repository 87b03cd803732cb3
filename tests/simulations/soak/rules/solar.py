"""A solar limit that does nothing is told."""

from ..clock import MINUTE
from .rule import Rule, Wrong

EXPORTED_KW = 1.0


class Solar(Rule):
    name = "solar"

    def look(self):
        home = self.home
        if not home.control or self.host.notices or home.lately("misleads", 15 * MINUTE):
            return
        for panels in home.having("produces"):
            is_limited = any(it.borrowed and not it.value for it in panels.settings)
            if is_limited and min(-panels.kw, -home.grid.kw) > EXPORTED_KW:
                yield Wrong("a solar limit does nothing, untold", 60 * MINUTE)

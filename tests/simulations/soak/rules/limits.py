"""The grid's limits are kept, as far as a command can keep them."""

import math

from ..clock import MINUTE
from ..grid import DIMMED_KW
from .rule import Rule, Wrong, misled_about_flows, uncontrolled_kw

MARGIN_KW = 0.25
OUTVOTE_SECONDS = 15 * MINUTE
# One device may start a little before another has stopped.
HANDOVER_SECONDS = 90


class Limits(Rule):
    name = "limits"

    def __init__(self, home):
        super().__init__(home)
        self._room_kw = math.inf
        self._surprised_at = home.start
        self._room_at_stop_kw = math.inf
        self._stopped_at = home.start

    def look(self):
        home = self.home
        room_kw = home.grid.limit_kw("import") - uncontrolled_kw(home)
        if room_kw < self._room_kw - MARGIN_KW / 2:
            self._surprised_at = home.now
        self._room_kw = room_kw
        if home.control is not None:
            self._room_at_stop_kw = room_kw if home.control else math.inf
            self._stopped_at = home.now
        over_kw = home.grid.kw - home.grid.limit_kw("import")
        if home.control:
            yield from self._dimming()
            yield from self._export()
        if over_kw > MARGIN_KW and home.control:
            yield from self._import(f"{home.grid.kw:.1f} kW, {over_kw:.1f} too many")
        elif over_kw > MARGIN_KW and self.host.phase == "off":
            yield from self._left_behind()

    def _mendable(self):
        return [
            it
            for it in self.home.devices.values()
            if it.sheddable_kw() > MARGIN_KW
            and it.in_reach
            and not self.home.lately("hand", 5 * MINUTE, {it.name})
        ]

    def _grace(self, devices):
        return self.home.seeing_seconds + max(it.answer_seconds for it in devices) + MINUTE

    def _import(self, details):
        home = self.home
        devices = self._mendable()
        if not devices or home.lately("misleads", MINUTE, {"import_limit"}):
            return
        grace = self._grace(devices)
        misleading = misled_about_flows(home, 5 * MINUTE)
        alone_too_much = sum(it.kw for it in devices) > home.grid.limit_kw("import") + MARGIN_KW
        if not misleading:
            yield Wrong("the import limit is passed", grace, details)
        elif alone_too_much or (len(misleading) == 1 and {"load", "grid"} <= home.flow_sensors):
            yield Wrong("a wrong sensor lets the import limit be passed", OUTVOTE_SECONDS, details)
        if self._is_our_doing(devices, grace):
            yield Wrong("a command passes the import limit", HANDOVER_SECONDS, details)

    def _is_our_doing(self, devices, grace):
        """Tell whether nothing but a command has changed for some time."""
        home = self.home
        changes = [self._surprised_at, home.control_since]
        changes += [it.run.since for it in home.loads if it.run]
        return (
            home.now - max(changes) > grace + HANDOVER_SECONDS
            and not home.lately("blocks inert misleads hand", OUTVOTE_SECONDS)
            and not any(it.mode == "normal" and it.kw == 0 for it in home.batteries)
            and any(home.now - it.commanded_at < grace for it in devices)
        )

    def _left_behind(self):
        """What is let go at an orderly stop has to fit beside the house as it was."""
        home = self.home
        if home.lately("kill") or home.lately("blocks misleads", home.now - self._stopped_at + 300):
            return
        freed = [it for it in self._mendable() if it.commanded_at >= self._stopped_at]
        if sum(it.kw for it in freed) > max(self._room_at_stop_kw, 0) + 2 * MARGIN_KW:
            yield Wrong("a stop leaves the import limit passed", MINUTE, f"{home.grid.kw:.1f} kW")

    def _dimming(self):
        home = self.home
        if not home.grid.dimmed or home.lately("misleads", MINUTE, {"dimming"}):
            return
        devices = [it for it in self._mendable() if not it.produces]
        taken_kw = min(home.grid.kw, sum(it.kw for it in devices))
        if taken_kw > DIMMED_KW + MARGIN_KW:
            grace = OUTVOTE_SECONDS if misled_about_flows(home, 300) else self._grace(devices)
            yield Wrong("dimming is not kept", grace, f"{taken_kw:.1f} kW")

    def _export(self):
        home = self.home
        if -home.grid.kw <= home.grid.limit_kw("export") + MARGIN_KW:
            return
        forced = [it for it in home.batteries if it.mode == "export" and it.kw < 0 and it.in_reach]
        if forced and not home.lately("misleads", 5 * MINUTE):
            details = f"{-home.grid.kw:.1f} kW"
            yield Wrong("a battery passes the export limit", self._grace(forced), details)

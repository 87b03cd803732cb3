"""Holds the home to every rule, and keeps what it finds with the diary's last lines."""

import math
from dataclasses import dataclass

from .clock import DAY, HOUR
from .rules import RULES

TRACE_LINES = 30


@dataclass(frozen=True)
class Finding:
    rule: str
    what: str
    details: str
    hours: float
    """Since the start."""
    trace: tuple


class Judge:
    def __init__(self, home):
        self.home = home
        self.findings = []
        self._rules = [rule(home) for rule in RULES.values()]
        self._wrong_since = {}
        self._found_at = {}
        self._shown = {}
        self._grid_kw = math.inf

    @property
    def suspects(self):
        """Whether something is wrong that may yet be mended in time."""
        return any(it < math.inf for it in self._wrong_since.values())

    def look(self):
        self._follow_the_entities()
        now = self.home.now
        wrongs = {(rule.name, it.what): it for rule in self._rules for it in rule.look()}
        self._wrong_since = {key: self._wrong_since.get(key, now) for key in wrongs}
        for key, wrong in wrongs.items():
            if now - self._wrong_since[key] >= wrong.grace:
                self._wrong_since[key] = math.inf  # Once, however long it lasts.
                if now - self._found_at.get(key, 0) > DAY:
                    self._found_at[key] = now
                    self.find(*key, wrong.details)

    def find(self, rule, what, details=""):
        home = self.home
        if not home.diary or home.diary[-1][0] < home.now:
            self._note_flows()
        lines = list(home.diary)[-TRACE_LINES:]
        trace = tuple(f"{home.local(at):%m-%d %H:%M:%S} {text}" for at, text in lines)
        self.findings.append(Finding(rule, what, details, (home.now - home.start) / HOUR, trace))

    def _follow_the_entities(self):
        home = self.home
        host = home.host
        control = {"on": True, "off": False}.get(host.shows("switch.control"))
        if control != home.control:
            home.control = control
            home.control_since = home.now
        shown = {
            "Control": control,
            "status": host.shows("sensor.status"),
            "decision": (host.shows("sensor.decision"), host.shows("sensor.decision", "reason")),
            "notices": sorted(host.notices),
        } | {it.name: (it.shows(), it.shows("reason")) for it in home.loads}
        if shown != self._shown:
            news = (f"{key}: {it}" for key, it in shown.items() if it != self._shown.get(key))
            home.note(", ".join(news).replace("'", ""))
            self._shown = shown
        if abs(home.grid.kw - self._grid_kw) > 0.7:
            self._note_flows()

    def _note_flows(self):
        home = self.home
        self._grid_kw = home.grid.kw
        devices = ", ".join(it.describe() for it in home.devices.values())
        price = home.tariff.market(home.now)
        home.note(
            f"   at {price:.2f}: grid {home.grid.kw:.1f}, house {home.house_kw:.1f}, {devices}"
        )

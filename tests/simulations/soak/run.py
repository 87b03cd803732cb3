"""Plays one scenario."""

import hashlib
import random
import tempfile
import time
from collections import Counter, defaultdict
from dataclasses import dataclass

from .clock import DAY, MINUTE, SpinError
from .disk import Disk
from .doze import doze
from .home import BEAT, Home
from .host import Host
from .judge import Judge
from .troubles import schedule

WIND_DOWN_SECONDS = 30 * MINUTE


@dataclass(frozen=True)
class Outcome:
    scenario: dict
    findings: list
    tally: Counter
    daily: dict
    """Each whole day's figure, by its name and by whether the day was `calm` or `troubled`."""
    digest: str
    """Of every command and its time, by which a replay is known to be exact."""
    cpu_seconds: float


def play(scenario, on_finding=lambda _: None):
    began = time.process_time()
    random.seed(scenario["seed"])  # Home Assistant staggers its timers at random.
    home = Home(scenario)
    with tempfile.TemporaryDirectory(prefix="soak") as folder:
        home.host = Host(home, Disk(folder))
        judge = Judge(home)
        days = _Days(home)
        with home.host.installed():
            _run(home, judge, on_finding)
    sent = [(it.at, it.value) for device in home.devices.values() for it in device.commands]
    digest = hashlib.sha256(repr(sent).encode()).hexdigest()[:12]
    cpu_seconds = time.process_time() - began
    return Outcome(scenario, judge.findings, home.tally, days.figures, digest, cpu_seconds)


def _run(home, judge, on_finding):
    clock = home.clock
    host = home.host

    def look():
        known = len(judge.findings)
        judge.look()
        for finding in judge.findings[known:]:
            on_finding(finding)
        _mind_control(home)

    clock.every(BEAT, look)
    if home.scenario["dozes"]:
        clock.every(MINUTE, lambda: doze(home, judge))
    for spec in home.scenario["troubles"]:
        schedule(home, spec)
    host.start()
    try:
        while clock.now < home.end + WIND_DOWN_SECONDS:
            host.settle()
            clock.move_to(min(clock.next_at, host.next_at))
    except SpinError:
        judge.find("errors", "the event loop never comes to rest")
        on_finding(judge.findings[-1])


def _mind_control(home):
    """The owner turns Control on at the start, and again if it was lost."""
    wanted = home.wants_control and not home.winding_down
    if home.control is not None and home.control != wanted:
        home.host.press("switch.control", "turn_on" if wanted else "turn_off")
        home.control = wanted
        home.control_since = home.now


class _Days:
    def __init__(self, home):
        self._home = home
        self._counted = Counter()
        self.figures = defaultdict(list)
        home.clock.after(DAY, self._close)

    def _close(self):
        home = self._home
        home.clock.after(DAY, self._close)
        troubles = [it for it in home.episodes if it.until > home.now - DAY]
        home.tally["troubles"] += sum(it.since >= home.now - DAY for it in troubles)
        totals = {
            (name, f"Commands to the {it.kind}"): len(it.commands)
            for name, it in home.devices.items()
            if it.settings
        }
        totals["disk", "State store, kB written"] = home.host.disk.written["state"] // 1000
        for key, total in totals.items():
            self.figures[key[1], "troubled" if troubles else "calm"].append(
                total - self._counted[key]
            )
            self._counted[key] = total

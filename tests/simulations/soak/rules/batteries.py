"""A battery is forced only by a decision, and its energy goes to the house."""

from itertools import permutations

from ..clock import MINUTE
from ..devices.battery import FORCED
from .rule import GRACE_SECONDS, Rule, Wrong, misled_about

LEAST_KW = 0.3
RESERVE_MARGIN_PERCENT = 3
MAY_FEED_A_CAR = ("peak_shaving", "grid_limit", "override")


class Batteries(Rule):
    name = "batteries"

    def look(self):
        home = self.home
        if home.control is None or self.host.shows("sensor.status") == "testing":
            return
        for battery in home.batteries:
            if battery.mode in FORCED and battery.in_reach:
                yield from self._forced(battery)
            elif home.control and battery.kw < -LEAST_KW and battery.in_reach:
                yield from self._giving(battery)
        if home.control:
            for giver, taker in permutations(home.batteries, 2):
                yield from self._passing(giver, taker)
                yield from self._keeping_the_lead(giver, taker)

    def _forced(self, battery):
        grace = GRACE_SECONDS + battery.answer_seconds
        if battery.both_on:
            yield Wrong(f"{battery.name} has both switches on", MINUTE)
        if not self.home.control:
            yield Wrong(f"{battery.name} is forced with Control off", grace)
        elif self.host.shows("sensor.decision") != battery.mode:
            yield Wrong(f"{battery.name} is forced without a decision", grace)
        elif self.home.sensors[f"{battery.name}_level"].value == "unavailable":
            yield Wrong(f"{battery.name} is forced without a level", grace)

    def _giving(self, battery):
        home = self.home
        grace = GRACE_SECONDS + battery.answer_seconds + home.seeing_seconds
        low = battery.percent < battery.reserve - RESERVE_MARGIN_PERCENT
        if low and not misled_about(battery, 15 * MINUTE):
            seconds = home.sensors[f"{battery.name}_level"].seconds
            yield Wrong(f"{battery.name} drains the reserve", grace + seconds)
        if self.host.shows("sensor.decision", "reason") in MAY_FEED_A_CAR:
            return
        unplanned = [it for it in home.having("consumes") if it.kw > 1 and self._is_unplanned(it)]
        rest_kw = home.grid.kw - sum(it.kw for it in (*home.batteries, *unplanned))
        if unplanned and -battery.kw - max(rest_kw, 0) > LEAST_KW:
            yield Wrong(f"{battery.name} feeds an unplanned load", grace, unplanned[0].name)

    def _is_unplanned(self, device):
        if misled_about(device, GRACE_SECONDS):
            return False
        if not device.has_deadline:
            return True
        is_seen = f"{device.name}_power" in self.home.sensors
        return device.pauses and is_seen and device.shows() not in ("running", "late")

    def _keeping_the_lead(self, leader, other):
        home = self.home
        gives_nothing = leader.mode == "normal" and leader.kw == 0 and home.grid.kw > LEAST_KW
        if not gives_nothing or self.host.shows("sensor.decision") != "discharge":
            return
        has_energy = other.percent > max(other.reserve, other.spec["own_minimum"]) + 10
        is_seen = f"{leader.name}_power" in home.sensors and not home.lately("misleads", 900)
        if other.mode in ("hold", "idle") and other.in_reach and has_energy and is_seen:
            yield Wrong("a battery that gives nothing keeps the lead", 40 * MINUTE, leader.name)

    def _passing(self, giver, taker):
        if min(-giver.kw, taker.kw) < LEAST_KW:
            return
        can_stop_taking = taker.in_reach and (taker.mode == "charge" or taker.idles)
        # Two that follow the meter can be seen to do this only by their power.
        is_seen = taker.mode == "charge" or all(
            f"{it.name}_power" in self.home.sensors and not misled_about(it, GRACE_SECONDS)
            for it in (giver, taker)
        )
        if is_seen and (giver.in_reach or can_stop_taking):
            grace = GRACE_SECONDS + self.home.seeing_seconds + giver.answer_seconds
            yield Wrong("one battery charges from another", grace, f"{taker.name} takes")

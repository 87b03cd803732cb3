"""A home whose loads and battery follow their decisions minute by minute."""

from dataclasses import dataclass, field, replace

import numpy as np

from custom_components.dynamic_storage.engine.battery import Grid
from custom_components.dynamic_storage.engine.bill.charges import PeakCharge, Step
from custom_components.dynamic_storage.engine.bill.intervals import Intervals
from custom_components.dynamic_storage.engine.decision import decide
from custom_components.dynamic_storage.engine.inputs import Moment, Settings, Strategy
from custom_components.dynamic_storage.engine.loads.decision import decide_loads, with_loads
from custom_components.dynamic_storage.engine.loads.load import NO_BATTERY, Appliance, Pausable
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.physics import advance, drawn_kwh
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import HOUR

from ..scenes import DAYS, MIDNIGHT, published, series

ALONE = Settings(NO_BATTERY)
PAPER = Settings(NO_BATTERY, strategy=Strategy.DETA)
"""Prices are taken as independent, so that thresholds are known in closed form."""
PEAK_GRID = Grid(peak_charges=(PeakCharge((Step(0, 20), Step(4, 20, 5))),))
"""Up to 4 kW is paid for anyway."""


def at(hours):
    return MIDNIGHT + round(hours * HOUR)


def car(kwh, by, key="car", **more):
    """On a three-phase charger of 6 to 16 A."""
    terms = {"power_kw": 11.04, "least_kw": 4.14, "step_kw": 0.69} | more
    return Pausable(key, kwh, at(by), **terms)


def heater(kwh, by, key="heater", power_kw=2.0, **more):
    return Pausable(key, kwh, at(by), power_kw, **more)


def dishwasher(by, hours=2.0, key="dishwasher", **more):
    return Appliance(key, 1.2, round(hours * HOUR), at(by), **more)


def day(prices, house=1.0, solar=0.0, export_price=0.0):
    """Midnight, with these prices and then 0.30 for two days. House and sun are known."""
    coming = np.append(prices, np.full(48, 0.3))
    hours = 24 * DAYS + len(coming)
    return replace(
        published(coming, export_price=export_price),
        load=series(np.resize(house, hours)),
        solar=series(np.resize(solar, hours)),
        load_is_known=True,
    )


def planned(snapshot, *loads, settings=ALONE):
    snapshot = replace(snapshot, loads=loads)
    return make_plan(fit(snapshot, settings), snapshot, settings)


def decided(plan, *loads, now=MIDNIGHT, level=0.0, net_kw=None):
    """Return the loads' decisions in their order, and then the battery's."""
    moment = Moment(now, level, net_kw, loads=loads)
    decisions = decide_loads(plan, moment)
    return *(decisions[it.key] for it in loads), decide(plan, with_loads(moment, decisions))


@dataclass
class Course:
    kwh: dict
    """By key, in each hour."""
    grid_kwh: np.ndarray
    highest_kw: float = 0.0
    switched: dict = field(default_factory=dict)
    """By key, the instants at which it went on and off."""
    reasons: set = field(default_factory=set)
    level_kwh: float = 0.0


def live_through(snapshot, *loads, hours, settings=ALONE, level=0.0, takes=lambda kw: kw):
    """Plan each hour, and decide every ten minutes or when asked. `takes` is the real power."""
    model, battery, meter = fit(snapshot, settings), settings.battery, Intervals(settings)
    course = Course({it.key: np.zeros(hours) for it in loads}, np.zeros(hours))
    course.switched, last, peaks = {it.key: [] for it in loads}, None, []
    for hour in range(hours):
        now, house_kw = at(hour), snapshot.load.at(at(hour)) - snapshot.solar.at(at(hour))
        told = replace(snapshot, now=now, loads=loads, level_kwh=level)
        plan = make_plan(model, replace(told, imported=series(peaks, MIDNIGHT)), settings)
        while now < at(hour + 1):
            net_kw = house_kw + sum(it.drawn_kw for it in loads)
            moment = Moment(now, level, net_kw, interval_kwh=meter.at(now), loads=loads)
            decisions = decide_loads(plan, moment)
            span = min(now + 600, *(it.review_at for it in decisions.values())) - now
            loads = tuple(_obey(it, decisions[it.key], now, span, takes, course) for it in loads)
            net_kw, before = house_kw + sum(it.drawn_kw for it in loads), level
            last = decide(plan, replace(with_loads(moment, decisions), net_load_kw=net_kw), last)
            level = advance(
                battery, last.mode, last.target_kwh, last.power_kw, level, net_kw, span / HOUR
            )[0]
            drawn = float(drawn_kwh(battery, net_kw * span / HOUR, before, level))
            meter.add(now, now + span, drawn)
            course.grid_kwh[hour] += drawn
            course.highest_kw = max(course.highest_kw, drawn * HOUR / span)
            now += span
        peaks.append(max(course.grid_kwh[hour], 0))
    course.level_kwh = level
    return course


def _obey(load, decision, now, span, takes, course):
    kw = takes(decision.power_kw) if decision.run else 0.0
    kwh = kw * span / HOUR if isinstance(load, Appliance) else min(kw * span / HOUR, load.kwh)
    course.kwh[load.key][int(now - MIDNIGHT) // HOUR] += kwh
    course.reasons.add(decision.reason)
    if switched := decision.run != bool(load.drawn_kw):
        course.switched[load.key].append(now)
    if isinstance(load, Appliance):
        since = now if switched and decision.run else load.running_since
        return replace(load, running_since=since, drawn_kw=kw)
    if switched:
        on, off = (now, None) if decision.run else (None, now)
        load = replace(load, running_since=on, paused_since=off)
    return replace(load, kwh=load.kwh - kwh, drawn_kw=kw)

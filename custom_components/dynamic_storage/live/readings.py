"""The batteries' readings, and the house's load beside them and the scheduled loads."""

from dataclasses import replace
from datetime import datetime

from ..devices.battery.pool import Batteries
from ..devices.battery.unit import Unit
from ..devices.loads.loads import Loads
from ..engine.battery import Mode
from ..home import Home, HomeReading
from ..home.readings import Sample


def read_batteries(batteries: Batteries, home: Home, loads: Loads, now: datetime) -> HomeReading:
    """Read each battery, and return the reading of the pool."""
    instant = now.timestamp()
    samples = [
        home.sample(now, it.setup.sensors, it.battery.capacity_kwh) for it in batteries.units
    ]
    pairs = list(zip(batteries.units, samples, strict=True))
    excess_kw = sum(it.readings.excess_kw(sample, *it.told, instant) for it, sample in pairs)
    net_kw = samples[0].net_load_kw
    # What the loads draw is known at once, and only the rest of the house needs steadying.
    loads_kw = loads.drawn.share_of(
        None if net_kw is None else net_kw - excess_kw, home.solar_kw, instant
    )
    for unit, sample in pairs:
        others = [_power(it, its) for it, its in pairs if it is not unit]
        known = [kw for kw in (sample.net_load_kw, *others) if kw is not None]
        net_kw = sum(known) if len(known) == len(pairs) else None
        unit.sample = replace(sample, net_load_kw=net_kw)
        house_kw = None if sample.net_load_kw is None else sample.net_load_kw - excess_kw - loads_kw
        unit.reading = unit.readings.read(unit.sample, house_kw, unit.battery, instant)
        if loads and (steady_kw := unit.reading.net_load_kw) is not None:
            unit.reading = replace(unit.reading, net_load_kw=steady_kw + loads_kw)
        unit.controller.observe(unit.reading.sample)
    first = batteries.units[0].reading
    if len(batteries.units) == 1 or not (present := batteries.present):
        return first
    level_kwh = sum(unit.reading.level_kwh or 0.0 for unit in present)
    return replace(first, level_kwh=level_kwh, last_level_kwh=level_kwh, level_problem=None)


def _power(unit: Unit, sample: Sample) -> float | None:
    """Return what a battery adds to the load that the others see."""
    if sample.battery_kw is None and unit.controller.active_mode is Mode.IDLE:
        return 0.0
    return sample.battery_kw

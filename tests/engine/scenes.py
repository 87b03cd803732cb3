"""Made-up markets and homes, as the engine sees them at one instant."""

from dataclasses import replace

import numpy as np

from custom_components.dynamic_storage.engine.battery import Battery, Mode
from custom_components.dynamic_storage.engine.inputs import Settings, Snapshot
from custom_components.dynamic_storage.engine.model import fit
from custom_components.dynamic_storage.engine.plan import make_plan
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Series

from .made_up import NEW_YEAR

DAYS = 28
MIDNIGHT = NEW_YEAR + DAYS * DAY
BATTERY = Battery(10, charge_kw=5, discharge_kw=5, efficiency=0.9)
SETTINGS = Settings(BATTERY)
ALL_MODES = frozenset(Mode)


def with_battery(**changes):
    return Settings(replace(BATTERY, **changes))


def series(values, start=NEW_YEAR, seconds=HOUR):
    values = np.asarray(values, float)
    return Series.from_edges(start + seconds * np.arange(len(values) + 1), values)


def wave(hours, peak_hour):
    return np.cos(2 * np.pi * (np.arange(hours) - peak_hour) / 24)


def persistent_noise(hours, memory=0.9, seed=0):
    """Unit variance, each hour keeping this much of the last."""
    noise = np.random.default_rng(seed).normal(size=hours)
    for hour in range(1, hours):
        noise[hour] = memory * noise[hour - 1] + np.sqrt(1 - memory**2) * noise[hour]
    return noise


def market(hours, seed=0):
    return 0.25 + 0.08 * wave(hours, 18) + 0.03 * persistent_noise(hours, seed=seed)


def household(hours, seed=1):
    return (0.7 + 0.3 * wave(hours, 19)) * np.exp(0.3 * persistent_noise(hours, 0.6, seed))


def sunshine(hours, seed=2):
    clear = np.random.default_rng(seed).uniform(0.1, 1, hours // 24 + 1).repeat(24)[:hours]
    return 4 * (wave(hours, 12) - 0.2).clip(0) * clear


def published(coming, load=1.0, solar=0.0, export_price=0.0):
    """Midnight, after four weeks of a steady home at 0.20, with these hourly prices published."""
    price = np.append(np.full(DAYS * 24, 0.2), coming)
    export = np.append(np.zeros(DAYS * 24), np.broadcast_to(export_price, len(coming)))
    return Snapshot(
        MIDNIGHT,
        series(price),
        series(export),
        load=series(np.resize(load, DAYS * 24)),
        solar=series(np.resize(solar, DAYS * 24)),
    )


def plan_for(snapshot, settings=SETTINGS):
    return make_plan(fit(snapshot, settings), snapshot, settings)

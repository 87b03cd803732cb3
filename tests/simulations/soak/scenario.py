"""Draws a home and its troubles from a seed. A scenario is plain JSON, and replays exactly."""

import random
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from .devices import KINDS
from .grid import draw_grid
from .home import PLACES, Home
from .house import draw_house
from .tariff import draw_tariff
from .troubles import TROUBLES

FIRST_DAY = date(2027, 1, 1)
TROUBLES_A_DAY = (0, 4, 8, 12, 18)


def draw(seed, days=1, *, loads=False):
    """With `loads`, the home has a car and a dishwasher for certain."""

    def rng(purpose):
        return random.Random(f"{seed} drawing {purpose}")

    zone = rng("zone").choice(list(PLACES))
    scenario = {
        "seed": seed,
        "zone": zone,
        "start": _draw_start(rng("start"), ZoneInfo(zone)).isoformat(),
        "hours": 24 * days,
        "all_entities": rng("entities").random() < 0.1 and days < 7,
        "dozes": rng("dozing").random() < 0.9 or days >= 7,
        "tariff": draw_tariff(rng("tariff")),
        "house": draw_house(rng("house")),
        "grid": draw_grid(rng("grid")),
        "devices": [],
    }
    wanted = loads
    while not has_work(scenario):
        scenario["devices"] = [
            {"kind": kind, **spec}
            for kind in sorted(KINDS)
            for spec in KINDS[kind].draw(rng(kind), days, wanted)
        ]
        wanted = True
    home = Home(scenario)
    troubles = [it for day in range(days) for it in _draw_day(rng(f"day {day}"), home, day)]
    return scenario | {"troubles": sorted(troubles, key=lambda it: it["minute"])}


def has_work(scenario):
    """Tell whether there is a battery or a load, without which no entry can be made."""
    kinds = [KINDS[it["kind"]] for it in scenario["devices"]]
    return any(it.stores or it.has_deadline for it in kinds)


def _draw_start(rng, zone):
    """Often the day before the clocks change or a month ends."""
    noons = [datetime.combine(FIRST_DAY + timedelta(it), time(12), zone) for it in range(365)]
    changes = [it for it in noons if it.utcoffset() != (it + timedelta(1)).utcoffset()]
    month_ends = [it for it in noons if (it + timedelta(1)).day == 1]
    noon = rng.choice(rng.choice((noons, noons, noons, changes or noons, month_ends)))
    return noon + timedelta(minutes=rng.randrange(-90, 150))


def _draw_day(rng, home, day):
    kinds = [name for name in sorted(TROUBLES) if TROUBLES[name].targets(home)]
    weights = [TROUBLES[name].weight for name in kinds]
    driven = [name for name, it in home.devices.items() if it.settings]
    last = None
    for name in rng.choices(kinds, weights, k=rng.choice(TROUBLES_A_DAY)):
        kind = TROUBLES[name]
        spec = {
            "kind": name,
            "target": rng.choice(kind.targets(home)),
            "value": rng.choice(kind.values),
            "minute": round(1440 * day + rng.triangular(15, 1400, 500), 1),
            "minutes": rng.choice(kind.minutes),
        }
        # Most faults lie where two troubles meet, or where one meets a command.
        timing = rng.random()
        if last and timing < 0.35:
            spec["minute"] = round(last["minute"] + rng.uniform(0, last["minutes"] + 2), 1)
        elif timing < 0.65 and "hand" not in kind.tags:
            spec["upon"] = spec["target"] if spec["target"] in driven else rng.choice(driven)
        last = spec
        yield {key: it for key, it in spec.items() if it is not None}

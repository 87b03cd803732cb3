"""The config entry and its history, in the formats that the first release stored."""

from .clock import DAY

DOMAIN = "dynamic_storage"
ENTRY_ID = "01SOAK"
HISTORY_DAYS = 10
HISTORY_STEP = 900


class Entry:
    """Each part of the home writes its own answers into it."""

    def __init__(self):
        self.data = {"source": {}, "home": {}, "control": {"method": "advice"}}
        self.options = {"tariff": {}, "planning": {}}
        self.subentries = []

    def add(self, kind, name, data):
        subentry = {"subentry_type": kind, "subentry_id": name, "title": name, "unique_id": None}
        self.subentries.append(subentry | {"data": data})


def history(home):
    """Return what some days of running would have left, since there is no recorder."""
    tariff = home.tariff

    def past(value, seconds, key, scale=1):
        until = int(home.start - home.start % seconds)
        starts = range(until - HISTORY_DAYS * DAY, until, seconds)
        words = " ".join(f"{scale * value(it):.4f}" for it in starts)
        return [{"start": starts[0], "seconds": seconds, key: words}]

    def mean(kw):
        return lambda start: sum(kw(start + it) for it in range(0, HISTORY_STEP, 300)) / 3

    prices = {
        "source": home.entry.data["source"],
        "currency": "EUR",
        "attribution": None,
        "price": past(tariff.market, tariff.slot, "values"),
        "export": [],
        "hint": [],
    }
    panels = home.devices.get("panels")
    measured = {
        "version": 1,
        "sensors": home.entry.data["home"],
        "history_days": 28,
        "complete_until": 0,
        "load": past(mean(home.house.kw_at), HISTORY_STEP, "watts", 1000),
        "solar": past(mean(panels.sun_kw), HISTORY_STEP, "watts", 1000) if panels else [],
        "solar_forecast": [],
    }
    return {
        "prices": {"version": 1, "import": prices},
        "home": measured,
        "journal": {"entries": []},
    }

"""Peak charges as an entry's options hold them."""

from collections import Counter

NORWAY = {
    "minutes": 60,
    "top_days": 3,
    "table": [
        {"from_kw": kw, "fixed": price}
        for kw, price in ((0, 150), (2, 250), (5, 420), (10, 585), (15, 755))
    ],
}
FLANDERS = {
    "minutes": 15,
    "table": [{"from_kw": 0, "fixed": 10}, {"from_kw": 2.5, "fixed": 10, "per_kw": 4}],
}


def options(home, *charges, meter="grid", **more):
    """Return the options' part, with one of the simulated home's sensors as the meter."""
    return {
        "charges": list(charges),
        "meter_entities": [home.sensors[meter]] if meter else [],
        **more,
    }


def quarters(home):
    """Return the true mean import of each quarter-hour so far."""
    kw = Counter()
    for it in home.trace:
        kw[it.at // 900] += max(it.grid_kw, 0) * it.seconds / 900
    return list(kw.values())

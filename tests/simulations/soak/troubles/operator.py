"""The network's operator lowers a limit, or dims the controlled devices."""

from .trouble import trouble


def _moving_limits(home):
    return [way for way in ("import", "export") if home.grid.spec[f"{way}_limit_unit"]]


@trouble("limit", _moving_limits, minutes=(12, 45, 100, 400), values=(1.5, 4.0, 7.0), weight=4)
def lower_limit(home, way, kw):
    usual_kw = home.grid.allowed_kw[way]
    home.grid.allowed_kw[way] = kw
    yield
    home.grid.allowed_kw[way] = usual_kw


@trouble("limit", lambda home: ["operator"] * home.grid.spec["dimming"], (45, 120), weight=4)
def dimming(home, *_):
    home.grid.dimmed = True
    yield
    home.grid.dimmed = False

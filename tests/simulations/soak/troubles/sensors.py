"""Sensors that freeze, spike, show 0 or are lost, and prices that stop."""

from .trouble import trouble

# Nothing could tell that these are wrong.
BEYOND_DOUBT = {"import_limit", "export_limit", "meter_peak"}


def _numeric(home):
    return [name for name, it in home.sensors.items() if it.unit and name not in BEYOND_DOUBT]


def _showing(sensor, fault):
    sensor.fault = fault
    yield
    sensor.fault = None


@trouble("misleads", lambda home: list(home.sensors), weight=2)
def lost(home, name, _):
    yield from _showing(home.sensors[name], lambda _: "unavailable")


@trouble("misleads", _numeric, values=("silent", "repeating"), weight=2)
def frozen(home, name, how):
    sensor = home.sensors[name]
    last = sensor.value
    yield from _showing(sensor, lambda _: last if how == "repeating" else None)


@trouble("misleads", _numeric, weight=1.5)
def zero(home, name, _):
    yield from _showing(home.sensors[name], lambda _: 0)


@trouble("misleads", _numeric, minutes=(0.5, 1), weight=1.5)
def spike(home, name, _):
    sensor = home.sensors[name]
    sensor.fault = lambda value: 100 if sensor.unit == "%" else value + 40
    sensor.show_now()
    yield
    sensor.fault = None
    sensor.show_now()


@trouble("misleads", lambda home: [it for it in home.sensors if it.endswith("_plug")], (1, 2, 4))
def falsely_unplugged(home, name, _):
    yield from _showing(home.sensors[name], lambda _: False)


@trouble("prices", lambda _: ["price"], minutes=(4, 45, 100, 400, 1200))
def prices_stop(home, *_):
    home.tariff.stopped = True
    home.tariff.show()
    yield
    home.tariff.stopped = False
    home.tariff.show()

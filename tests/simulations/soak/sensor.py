"""A sensor that is slow, late and coarse, and at times wrong."""

KINDS = {"W": "power", "kW": "power", "kWh": "energy", "%": "battery", None: None}


def draw_pace(rng, *periods):
    return {"every": rng.choice(periods), "lag": rng.choice((0, 0, 5, 20))}


class Sensor:
    """`read` gives kW, kWh, percent, or a truth where there is no unit."""

    def __init__(self, home, name, read, unit=None, *, every, lag=0, step=0.01, device=None):
        self.home = home
        self.name = name
        self.unit = unit
        self.device = device
        self.entity_id = f"{'sensor' if unit else 'binary_sensor'}.{name}"
        self.seconds = every + lag
        """How long a change may take to show."""
        self.fault = None
        """Turns the true value into the one shown, or into None for no report."""
        self.value = None
        self._read = read
        self._lag = lag
        self._step = step
        self._attributes = (
            {"unit_of_measurement": unit, "device_class": KINDS[unit]} if unit else {}
        )
        home.sensors[name] = self
        home.clock.every(every, self._sample, offset=home.rng(name).randrange(every))

    def show_now(self):
        self._report(self._measure())

    def _measure(self):
        if self.unit in ("kWh", "%"):
            self.home.count_energy()
        return self._read()

    def _sample(self):
        if self._lag:
            self.home.clock.after(self._lag, self._report, self._measure())
        else:
            self.show_now()

    def _report(self, value):
        if self.fault:
            value = self.fault(value)
        if self.device and not self.device.online:
            value = "unavailable"
        if value is None:
            return
        self.value = value
        if hass := self.home.hass:
            hass.states.async_set(self.entity_id, self._text(value), self._attributes)

    def _text(self, value):
        if isinstance(value, str):
            return value
        if not self.unit:
            return "on" if value else "off"
        coarse = round(value / self._step) * self._step
        return str(round(coarse * 1000) if self.unit == "W" else round(coarse, 3))

"""The flows of a home's energy as a program, in which slots may depend on each other."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..battery import Battery, Grid, Mode
from ..physics import drawn_kwh
from ..records import Records
from ..series import Floats, Ints
from .costs import may_buy_kwh, most_taken_kwh
from .program import Program

# In units of the mean price. It keeps the program from waste that costs nothing.
TIE = 1e-5


@dataclass(frozen=True, eq=False)
class Need:
    """A flexible load: the most that it can take in each slot, and what it must get in all."""

    slots: Ints
    most_kwh: Floats
    least_total: float
    most_total: float


@dataclass(frozen=True, eq=False)
class Window:
    """Some slots, and what earlier ones have left."""

    records: Records
    battery: Battery
    grid: Grid
    level_kwh: float
    bought_kwh: float
    needs: list[Need]
    at_once_kwh: Floats


@dataclass(frozen=True, eq=False)
class Course:
    """What is done in each slot of a window."""

    level_kwh: Floats
    grid_kwh: Floats
    flexible_kwh: Floats
    given_kwh: list[Floats]
    """To each need, in its slots."""


class Flows:
    """A variable for each flow in each slot.

    A linear program may do at once what no home can, such as to charge and discharge. `rivals`
    names the flows of which, in a real slot, at least one is zero.
    """

    def __init__(self, program: Program, window: Window) -> None:
        self._program, self._window = program, window
        records, battery = window.records, window.battery
        self._rows = np.arange(len(records))
        self.unit = float(np.mean(abs(records.price) + abs(records.export_price))) or 1.0
        self.of: dict[str, Ints] = {}
        self.rivals: list[tuple[str, ...]] = [("charge", "discharge"), ("import", "export")]
        self._given = [program.variables(need.most_kwh) for need in window.needs]
        most_flexible = np.zeros(len(records))
        for need, given in zip(window.needs, self._given, strict=True):
            most_flexible[need.slots] += need.most_kwh
            program.constrain(need.least_total, need.most_total, (0, given, 1))
        self._add("flexible", most_flexible)
        shares = (
            (need.slots, given, 1) for need, given in zip(window.needs, self._given, strict=True)
        )
        program.constrain(0 * self._rows, 0, (self._rows, self.of["flexible"], -1), *shares)

        self._add_battery()
        self._add_meter()
        self._add_solar_limits()
        if window.grid.export_solar_only and Mode.EXPORT in battery.modes:
            self._add_origin()

    def course(self, values: Floats) -> Course:
        """Read a solution."""
        return Course(
            self._window.battery.reserve_kwh + values[self.of["stored"]],
            values[self.of["import"]] - values[self.of["export"]],
            values[self.of["flexible"]],
            [values[given] for given in self._given],
        )

    def amounts(self, course: Course) -> dict[str, Floats]:
        """Return the flows among `rivals` in a real course."""
        window, meter = self._window, course.grid_kwh
        records, grid = window.records, window.grid
        taken = drawn_kwh(window.battery, 0, 0, np.diff(course.level_kwh, prepend=window.level_kwh))
        load = records.load_kwh + course.flexible_kwh
        signed = {
            "charge": taken,
            "discharge": -taken,
            "import": meter,
            "export": -meter,
            "import_beyond": meter - may_buy_kwh(window.battery, grid, records.hours),
            "lost": meter - (load - records.pv_kwh + taken),
            "export_room": grid.export_limit_kw * records.hours + meter,
            "inverter_room": grid.inverter_limit_kw * records.hours + meter - load,
            "surplus": taken - meter,
            "shortfall": meter - taken,
        }
        return {name: amount.clip(0) for name, amount in signed.items()}

    def _add_battery(self) -> None:
        window, battery = self._window, self._window.battery
        into, out = battery.level_per_kwh_in, battery.kwh_out_per_level
        most_in = most_taken_kwh(window.records, battery, window.grid)[1]
        loaded = with_load(window.records, self._most("flexible"))
        most_out = most_taken_kwh(loaded, battery, window.grid)[0]
        self._add("charge", most_in)
        self._add("discharge", most_out, battery.wear_cost / out, ties=1)
        self._add_store("stored", window.level_kwh, {"charge": into, "discharge": -1 / out})

    def _add_meter(self) -> None:
        window, records, grid = self._window, self._window.records, self._window.grid
        net, hours = records.net_kwh, records.hours
        may_buy = may_buy_kwh(window.battery, grid, hours)
        always_sold = 0 if grid.curtail else grid.export_limit_kw * hours
        passed = np.minimum(grid.inverter_limit_kw * hours, records.load_kwh + always_sold)
        clipped = records.pv_kwh - passed
        self._add("lost", records.pv_kwh if grid.stops_solar else clipped.clip(0), ties=2)
        most_need = net + self._most("lost")
        # The house may pass the import limit, and so may loads where they would without waiting.
        ceiling = np.maximum(grid.import_limit_kw * hours, most_need + window.at_once_kwh)
        most_import = most_need + self._most("flexible") + self._most("charge")
        most_export = -net
        if Mode.EXPORT in window.battery.modes:
            most_export = most_export + self._most("discharge")
        else:
            self.rivals.append(("discharge", "export"))
        self._add("import", most_import.clip(0, ceiling), records.price, ties=1)
        self._add(
            "export", most_export.clip(0, grid.export_limit_kw * hours), -records.export_price
        )
        meter = {
            "import": 1,
            "export": -1,
            "charge": -1,
            "discharge": 1,
            "lost": -1,
            "flexible": -1,
        }
        self._balance(meter, net, net)
        if (beyond := self._most("import") - may_buy).max() > 0:
            self._add("import_beyond", beyond.clip(0), ties=1)
            self._balance({"import": 1, "import_beyond": -1}, -np.inf, may_buy)
            self.rivals.append(("charge", "import_beyond"))

    def _add_solar_limits(self) -> None:
        """Unless it can be stopped, solar is lost only at a limit, and never to make way."""
        records, grid = self._window.records, self._window.grid
        rooms = []
        if grid.inverter_limit_kw < np.inf:
            limit = grid.inverter_limit_kw * records.hours
            self._add("inverter_room", 2 * limit)
            terms = {"inverter_room": 1, "discharge": 1, "charge": -1, "lost": -1}
            self._balance(terms, limit - records.pv_kwh, limit - records.pv_kwh)
            rooms.append("inverter_room")
        if grid.export_limit_kw < np.inf and not grid.curtail:
            limit = grid.export_limit_kw * records.hours
            self._add("export_room", limit + self._most("import"))
            self._balance({"export_room": 1, "export": 1, "import": -1}, limit, limit)
            rooms.append("export_room")
        if grid.curtail:
            rooms.append("import")  # What is imported is the room under an export limit of 0.
        if rooms and not grid.stops_solar:
            self.rivals += [("lost", *rooms), ("lost", "discharge")]

    def _add_origin(self) -> None:
        """Keep count of the stored solar, which alone may be exported."""
        window, battery, net = self._window, self._window.battery, self._window.records.net_kwh
        self._add("surplus", (-net).clip(0))
        self._add("shortfall", (net + self._most("lost") + self._most("flexible")).clip(0), ties=1)
        self._balance({"shortfall": 1, "surplus": -1, "lost": -1, "flexible": -1}, net, net)
        self.rivals.append(("surplus", "shortfall"))
        self._add("solar_in", np.minimum(self._most("charge"), self._most("surplus")))
        self._add("solar_out", self._most("discharge"))
        self._add("solar_used", self._most("stored"))
        self._balance({"export": 1, "solar_in": 1, "solar_out": -1, "surplus": -1}, -np.inf, 0)
        changes = {
            "solar_in": battery.level_per_kwh_in,
            "solar_out": -1 / battery.kwh_out_per_level,
            "solar_used": -1,
        }
        self._add_store("solar_stored", window.level_kwh - window.bought_kwh, changes)
        self._balance({"solar_stored": 1, "stored": -1}, -np.inf, 0)

    def _add_store(self, name: str, level_kwh: float, changes: dict[str, float]) -> None:
        """Add the energy above the reserve at each slot's end."""
        battery, rows = self._window.battery, self._rows
        self._add(name, np.full(len(rows), battery.top_kwh - battery.reserve_kwh))
        before = (rows == 0) * (level_kwh - battery.reserve_kwh)
        terms = ((rows, self.of[flow], -factor) for flow, factor in changes.items())
        kept = (rows, self.of[name], 1), (rows[1:], self.of[name][:-1], -1)
        self._program.constrain(before, before, *kept, *terms)

    def _add(self, name: str, most: Floats, price: Floats | float = 0, ties: int = 0) -> None:
        self.of[name] = self._program.variables(most, price / self.unit + ties * TIE)

    def _most(self, name: str) -> Floats:
        return self._program.most[self.of[name]]

    def _balance(
        self, factors: dict[str, int], least: Floats | float, most: Floats | float
    ) -> None:
        terms = ((self._rows, self.of[name], factor) for name, factor in factors.items())
        self._program.constrain(least, most + np.zeros(len(self._rows)), *terms)


def with_load(records: Records, flexible_kwh: Floats) -> Records:
    """Return the records with the flexible loads fixed, as a part of the house."""
    return replace(records, load_kwh=records.load_kwh + flexible_kwh, sessions=())

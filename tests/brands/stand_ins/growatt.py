from ..registers import text, words
from .solax_modbus import SolaxModbus

STATUS, REMOTE, MINUTES, PERCENT, AC_CHARGING = 30100, 30407, 30408, 30409, 30410


class GrowattMod(SolaxModbus):
    """Its rated power is 5 kW, and the percent has steps of 5."""

    profile = "solax_modbus_growatt"
    owners = {STATUS: 0, REMOTE: 0, AC_CHARGING: 0}
    modes = {
        "charge": {STATUS: 1, REMOTE: 1, MINUTES: 30, PERCENT: 40, AC_CHARGING: 1},
        "export": {STATUS: 1, REMOTE: 1, MINUTES: 30, PERCENT: -20},
    }
    scratch = (MINUTES, PERCENT)
    lacks = ("load",)

    async def start(self):
        inputs = {3171: 55, 3180: words("I", 15000), 1: words("I", 20000)}
        await self.add("growatt", await self.serve({3001: text("DPS0A12345", 5)}, inputs=inputs))

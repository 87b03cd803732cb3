from ..registers import text, words
from .solax_modbus import SolaxModbus


def watts(value):
    return words("i", value, low_first=True)


CONTROL, POWER_W, PUSH_CONTROL, PUSH_W, SHOWN_CONTROL = 0x7C, 0x7E, 0xA0, 0xA4, 0x100


class SolaxGen4(SolaxModbus):
    """The set point is the inverter's AC input, so the solar power comes off it."""

    profile = "solax_modbus/gen4"
    figures = {"capacity": 11.5}
    owners = {CONTROL: 0}
    modes = {
        "charge": {CONTROL: 1, POWER_W: watts(2000 - 2000)},
        "hold": {CONTROL: 1, POWER_W: watts(-700)},
        "idle": {CONTROL: 1, POWER_W: watts(-2000)},
        "export": {CONTROL: 1, POWER_W: watts(-1200 - 2000)},
    }
    scratch = range(CONTROL + 1, CONTROL + 13)
    serial, protocol = "H34A10I1234567", 0
    inputs = {0x02: 500, 0x0A: 2000, 0x16: 1500, 0x1C: 55, 0x26: watts(11500), 0x46: watts(-200)}

    async def start(self):
        holding = {0: text(self.serial, 7), 0x82: self.protocol, 0xB6: 1000}
        port = await self.serve(holding, inputs=self.inputs)
        self.registers.after_write = self._show_control
        await self.add("solax", port)

    def _show_control(self):
        holding = self.registers.holding
        self.registers.inputs[SHOWN_CONTROL] = holding.get(CONTROL) or holding.get(PUSH_CONTROL, 0)


class SolaxGen6(SolaxGen4):
    """The set point is the battery's, and positive to discharge."""

    profile = "solax_modbus/gen6"
    owners = {PUSH_CONTROL: 0}
    modes = {
        "charge": {PUSH_CONTROL: 8, PUSH_W: watts(-2000)},
        # It would take the surplus, but this one reports no charging current that it allows.
        "hold": {PUSH_CONTROL: 8, PUSH_W: watts(0)},
        "export": {PUSH_CONTROL: 8, PUSH_W: watts(1200)},
    }
    scratch = range(PUSH_CONTROL + 1, PUSH_CONTROL + 8)
    serial = "10K0A0I1234567"
    inputs = SolaxGen4.inputs | {0x32: watts(2000), 0x38: watts(1500), 0x3C: 55, 0x6C: 500}
    protocol = 100

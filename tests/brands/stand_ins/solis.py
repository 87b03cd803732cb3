from ..registers import HOST, text, words
from ..stand_in import ModbusStandIn
from .solax_modbus import SolaxModbus

FORCE, CHARGE_10W, DISCHARGE_10W, MINUTES = 43135, 43136, 43129, 43282
DISPATCH, GOAL = 44100, 44105
# The integration sets the clock by itself.
CLOCK = range(43000, 43006)
INPUTS = {
    33004: text("110F123456789012", 8),
    33057: words("I", 2000),
    33135: 0,
    33139: 55,
    33147: 700,
    33149: words("i", 1500),
}


class SolisThroughSolax(SolaxModbus):
    profile = "solax_modbus_solis"
    owners = {FORCE: 0}
    modes = {"charge": {FORCE: 1, CHARGE_10W: 200}, "export": {FORCE: 2, DISCHARGE_10W: 120}}
    scratch = (CHARGE_10W, DISCHARGE_10W)

    async def start(self):
        await self.add("solis", await self.serve(inputs=INPUTS))


class Solis(ModbusStandIn):
    profile = "solis_modbus/forced"
    checkout = "solis_modbus"
    owners = {FORCE: 0}
    modes = {mode: it | {MINUTES: 9} for mode, it in SolisThroughSolax.modes.items()}
    scratch = (CHARGE_10W, DISCHARGE_10W, MINUTES, *CLOCK)
    inputs = INPUTS

    async def start(self):
        data = {"host": HOST, "port": await self.serve(inputs=self.inputs), "slave": 1}
        data |= {"model": "S6-EH1P", "inverter_serial": "110F123456789012"}
        await self.add_entry("solis_modbus", data, version=5, unique_id=data["inverter_serial"])


def dispatch(goal, tens_of_watts=0, functions=0):
    return {DISPATCH: (1, 15), GOAL: (goal, *words("i", tens_of_watts), functions)}


class SolisWithDispatch(Solis):
    profile = "solis_modbus/dispatch"
    owners = {DISPATCH: 0}
    modes = {
        "charge": dispatch(2, 200),
        "hold": dispatch(5, functions=0b10 << 10),
        "idle": dispatch(1),
        "export": dispatch(2, -120),
    }
    scratch = (*range(DISPATCH + 1, DISPATCH + 13), *CLOCK)
    inputs = INPUTS | {34502: 0xAA55}

"""A Modbus server on loopback. A register that was given no value reads 0."""

import struct

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

HOST = "127.0.0.1"
PORTS = set()
"""Where a stand-in listens."""


def words(layout, *values, low_first=False):
    """Return values, laid out as for `struct`, as registers."""
    packed = struct.pack(f">{layout}", *values)
    result = struct.unpack(f">{len(packed) // 2}H", packed)
    return result[::-1] if low_first else result


def text(value, count):
    return words(f"{2 * count}s", value.encode())


def spread(values):
    """Give each register of a longer value its own address. Negative ones become 16 bits."""
    return {
        address + offset: word & 0xFFFF
        for address, value in values.items()
        for offset, word in enumerate(value if isinstance(value, tuple) else (value,))
    }


class Registers:
    """The same registers for each unit id. Input registers are the holding ones, unless given."""

    def __init__(self, holding, inputs=None):
        self.holding = spread(holding)
        self.inputs = self.holding if inputs is None else spread(inputs)
        self.written = []
        self.after_write = lambda: None
        self.lacks = lambda unit, address: False

    async def serve(self):
        self._server = ModbusTcpServer(SimDevice(0, [SimData(0)]), address=(HOST, 0))
        self._server.context = self
        await self._server.serve_forever(background=True)
        PORTS.add(port := self._server.transport.sockets[0].getsockname()[1])
        return port

    async def close(self):
        await self._server.shutdown()

    async def async_getValues(self, unit, function, address, count=1):  # noqa: N802
        if self.lacks(unit, address):
            return ExcCodes.ILLEGAL_ADDRESS
        table = self.inputs if function == 4 else self.holding
        return [table.get(address + offset, 0) for offset in range(count)]

    async def async_setValues(self, unit, function, address, values):  # noqa: N802
        self.holding.update(changes := spread({address: tuple(values)}))
        self.written += changes
        self.after_write()

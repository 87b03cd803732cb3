"""The one path to the devices: their wishes, the gate, and then their commands."""

import asyncio
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..control.gate import Claim, Limits, Shares, Use, share_out
from ..devices.device import Device, Leaving, Outlet, Situation
from ..support.faults import Faults
from ..support.notices import Problem
from ..support.storage import Storable


class Steering:
    """All that an entry drives. It knows no kind of device."""

    def __init__(self, devices: Sequence[Device], faults: Faults) -> None:
        self.devices = devices
        self.claims: list[Claim] = []
        self.limits = Limits()
        self.use = Use(0.0, 0.0, 0.0)
        self.shares = Shares()
        self._faults = faults
        self._steered_at = 0.0

    @property
    def outlets(self) -> list[Outlet]:
        """All their workers."""
        return [outlet for it in self.devices for outlet in it.outlets]

    @property
    def parts(self) -> dict[str, Storable]:
        """What outlives a restart, by the name of its part in the store."""
        return {name: part for it in self.devices for name, part in it.parts.items()}

    @property
    def entity_ids(self) -> set[str]:
        """Their own sensors."""
        return {entity_id for it in self.devices for entity_id in it.entity_ids}

    def stirred(self) -> bool:
        """Have them look at their sensors. Return whether it is time to decide again."""
        return any([it.stirred() for it in self.devices])  # noqa: C419  Each has to look.

    def steer(self, situation: Situation, limits: Limits, use: Use) -> None:
        """Run one round. It never raises, and one device's fault does not keep the others."""
        self.claims, self.limits, self.use = [], limits, use
        situation = replace(situation, dimmed=limits.dimmed_kw < math.inf)
        for device in self.devices:
            with self._faults.watch(_step("wishing for", device)):
                self.claims += device.claims(situation)
        before = self.shares.aged(max(situation.now - self._steered_at, 0))
        self.shares, self._steered_at = Shares(), situation.now
        with self._faults.watch("sharing the limits"):
            self.shares = share_out(self.claims, limits, use, before)
        for device in self.devices:
            if _step("wishing for", device) in self._faults:
                device.fail_safe()
                continue
            with self._faults.watch(step := _step("steering", device)):
                device.follow(situation, self.shares)
            if step in self._faults:
                device.fail_safe()

    def problems(self) -> Iterator[Problem]:
        """Yield what is wrong with any of them."""
        for device in self.devices:
            yield from device.problems()

    def describe(self) -> dict[str, Any]:
        """Return their parts of the diagnostics, and the gate's last round."""
        gate = {"claims": self.claims, "limits": self.limits, "use": self.use}
        described = {name: part for it in self.devices for name, part in it.describe().items()}
        return described | {"gate": gate | {"shares": self.shares}}

    def assume_unknown(self) -> None:
        """Owe each its normal state, since the store that would say so is lost."""
        for outlet in self.outlets:
            outlet.worker.assume_unknown()

    async def async_wait(self) -> None:
        """Wait a few seconds for what is in flight."""
        await asyncio.gather(*(it.worker.async_wait() for it in self.outlets))

    async def async_let_go(self, leaving: Leaving, seconds: float) -> None:
        """Have each let go within so many seconds, whatever becomes of the others."""
        letting_go = (it.async_let_go(leaving, seconds) for it in self.devices)
        for error in filter(None, await asyncio.gather(*letting_go, return_exceptions=True)):
            raise error


def _step(doing: str, device: Device) -> str:
    return f"{doing} the {type(device).__name__.lower()}"

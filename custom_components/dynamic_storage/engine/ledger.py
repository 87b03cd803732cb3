"""Money saved by one way of running a battery, against another."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .backtest import Trace
from .bill.parts import without_battery
from .inputs import Settings


@dataclass(frozen=True)
class Use:
    """What one battery, or a house without one, did over some time."""

    drawn_kwh: float = 0.0
    """Net energy from the grid."""
    stored_kwh: float = 0.0
    """The change of level."""
    taken_kwh: float = 0.0
    """Taken out of storage, which wears it."""

    def __add__(self, other: Use) -> Use:
        return Use(
            self.drawn_kwh + other.drawn_kwh,
            self.stored_kwh + other.stored_kwh,
            self.taken_kwh + other.taken_kwh,
        )

    def cost(self, settings: Settings, hours: float, price: float, export_price: float) -> float:
        """Return the grid bill plus wear."""
        bill = float(settings.grid.cost(self.drawn_kwh, hours, price, export_price))
        return bill + self.taken_kwh * settings.battery.wear_cost


@dataclass(frozen=True)
class Account:
    """A running saving against a reference.

    Energy held beyond the reference's counts at what it cost, and energy lacking at what it
    earned. So a gain or loss is booked when the round trip ends, and no forecast can move it.
    """

    saved: float = 0.0
    extra_kwh: float = 0.0
    """Stored beyond the reference; negative if the reference holds more."""
    extra_cost: float = 0.0
    """What that difference has cost."""

    def booked(self, cost: float, stored_kwh: float) -> Account:
        """Return the account after spending and storing this much more than the reference."""
        closing = self.extra_kwh * stored_kwh < 0
        closed_kwh = min(abs(stored_kwh), abs(self.extra_kwh)) if closing else 0.0
        released = self.extra_cost * closed_kwh / abs(self.extra_kwh) if closing else 0.0
        carried = cost * (1 - closed_kwh / abs(stored_kwh)) if stored_kwh else 0.0
        return Account(
            self.saved - (cost - carried) - released,
            self.extra_kwh + stored_kwh,
            self.extra_cost - released + carried,
        )

    def reduced_to(self, extra_kwh: float) -> Account:
        """Return the account with the rest of the difference gone, at no gain or loss."""
        kept = max(extra_kwh / self.extra_kwh, 0.0) if self.extra_kwh else 0.0
        return replace(self, extra_kwh=extra_kwh, extra_cost=self.extra_cost * min(kept, 1.0))


class Ledger:
    """An account that is settled slot by slot, since a slot's price may be revised while it runs.

    Energy is netted over the slot, as in the backtest. That also evens out meters that report
    at different moments.
    """

    def __init__(self, account: Account, *, may_lack: bool = True) -> None:
        self.account = account
        self._may_lack = may_lack
        self.settle()

    def add(self, ours: Use, reference: Use, hours: float) -> None:
        """Add to the open slot. `account` shows it after `reprice`."""
        self._ours += ours
        self._reference += reference
        self._hours += hours

    def reprice(self, settings: Settings, price: float, export_price: float) -> None:
        """Bill the open slot at the latest word on its prices."""
        if not self._hours:
            return
        terms = (settings, self._hours, price, export_price)
        self.account = self._settled.booked(
            self._ours.cost(*terms) - self._reference.cost(*terms),
            self._ours.stored_kwh - self._reference.stored_kwh,
        )
        if self.account.extra_kwh < 0 and not self._may_lack:
            # Energy stored before the counting began has no known cost, so it earns nothing.
            self.account = self.account.reduced_to(0.0)

    def settle(self, extra_kwh: float | None = None) -> None:
        """Close the open slot. Pass what is left of the difference if some went unobserved."""
        if extra_kwh is not None:
            self.account = self.account.reduced_to(extra_kwh)
        self._settled = self.account
        self._ours = self._reference = Use()
        self._hours = 0.0


def refund_energy_left(trace: Trace, settings: Settings) -> Trace:
    """Return a replay with the energy that is still in store refunded at what it cost.

    Over a few weeks, one battery's worth can outweigh the difference between two strategies.
    """
    flexible_kwh = trace.flexible_kwh if trace.records.sessions else 0.0
    _, no_battery = without_battery(trace.records, settings.grid, flexible_kwh)
    stored = np.diff(trace.level_kwh, prepend=settings.battery.reserve_kwh)
    account = Account()
    for cost, stored_kwh in zip((trace.cost - no_battery).tolist(), stored.tolist(), strict=True):
        account = account.booked(cost, stored_kwh)
    return replace(trace, cost=np.append(trace.cost[:-1], trace.cost[-1] - account.extra_cost))

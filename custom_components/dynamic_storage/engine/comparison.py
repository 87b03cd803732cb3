"""Strategies beside their yardsticks: no battery, plain self-consumption and hindsight."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from .backtest import Trace, backtest
from .battery import Grid
from .bill.parts import Bill
from .hindsight.optimum import HINDSIGHT_EFFORT, Hindsight, optimise
from .inputs import Settings, Strategy
from .ledger import refund_energy_left
from .period import Period, Progress, Stages, bill_as_dict, rounded
from .records import Records

# A ratio to less money than this would be all rounding error.
NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Comparison:
    """What each way of running the battery would have cost over one period."""

    period: Period
    bill_no_battery: float
    self_consumption: Trace
    hindsight: Hindsight
    traces: dict[Strategy, Trace]
    grid: Grid = field(default_factory=Grid)

    def split(self) -> dict[str, Bill]:
        """Return every bill in its parts, by name, from no battery to hindsight."""
        runs: dict[str, Trace | Hindsight] = {
            Strategy.SELF_CONSUMPTION.value: self.self_consumption,
            **{strategy.value: trace for strategy, trace in self.traces.items()},
            "hindsight": self.hindsight,
        }
        return {"no_battery": self.period.no_battery(self.grid)} | {
            name: Bill.of(self.period.records, self.grid, run.cost, run.grid_kwh)
            for name, run in runs.items()
        }

    @property
    def possible_saving(self) -> float:
        """What hindsight saves against self-consumption."""
        return self.self_consumption.bill - self.hindsight.bill

    def competitive_ratio(self, bill: float) -> float | None:
        """Return the paper's β, which means nothing unless hindsight's bill is above zero."""
        return bill / self.hindsight.bill if self.hindsight.bill > NEGLIGIBLE else None

    def share(self, bill: float) -> float | None:
        """Return the percentage of the possible saving, or None if none was possible."""
        if self.possible_saving <= NEGLIGIBLE:
            return None
        return 100 * (self.self_consumption.bill - bill) / self.possible_saving

    def as_dict(self) -> dict[str, Any]:
        """Return the result as JSON types."""
        return self.period.as_dict() | {
            "slots": len(self.period.records),
            "bills": {
                "no_battery": rounded(self.bill_no_battery),
                "self_consumption": rounded(self.self_consumption.bill),
                "hindsight": rounded(self.hindsight.bill),
            },
            "possible_saving": rounded(self.possible_saving),
            "split": {name: bill_as_dict(bill) for name, bill in self.split().items()},
            "strategies": [
                {
                    "strategy": strategy.value,
                    "bill": rounded(trace.bill),
                    "saving": rounded(self.self_consumption.bill - trace.bill),
                    "saving_no_battery": rounded(self.bill_no_battery - trace.bill),
                    "competitive_ratio": rounded(self.competitive_ratio(trace.bill)),
                    "share_of_possible_saving": rounded(self.share(trace.bill)),
                    "learning_slots": trace.learning_slots,
                }
                for strategy, trace in self.traces.items()
            ],
        }


def compare(
    records: Records,
    settings: Settings,
    strategies: Iterable[Strategy],
    *,
    start: float | None = None,
    known_load: bool = False,
    published_at: int | None = None,
    refund_left: bool = False,
    progress: Progress | None = None,
    so_far: Callable[[Comparison], None] | None = None,
) -> Comparison:
    """Replay the records with each strategy.

    `refund_left` takes what the energy still in store has cost off each replay's bill.
    `progress` may raise to cancel. `so_far` gets the result before each strategy is added.
    """
    period = Period.of(records, settings, start)
    efforts = {name: float(name is not Strategy.SELF_CONSUMPTION) for name in strategies}
    stages = Stages(progress, HINDSIGHT_EFFORT + sum(efforts.values()))

    def replay(strategy: Strategy, effort: float) -> Trace:
        trace = backtest(
            records,
            replace(settings, strategy=strategy),
            start=period.start,
            known_load=known_load,
            published_at=published_at,
            progress=stages.next(effort),
        )
        return refund_energy_left(trace, settings) if refund_left else trace

    result = Comparison(
        period,
        period.bill_no_battery(settings.grid),
        replay(Strategy.SELF_CONSUMPTION, 0),
        optimise(period.records, settings.battery, settings.grid, stages.next(HINDSIGHT_EFFORT)),
        {},
        settings.grid,
    )
    for strategy, effort in efforts.items():
        if so_far:
            so_far(result)
        result = replace(result, traces=result.traces | {strategy: replay(strategy, effort)})
    return result

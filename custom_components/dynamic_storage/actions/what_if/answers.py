"""Each question's replays, and the facts of its verdict. All of it runs in another thread."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ...engine.backtest import backtest
from ...engine.bill.parts import Bill
from ...engine.comparison import Comparison
from ...engine.inputs import LIVE_STRATEGIES, Strategy
from ...engine.ledger import refund_energy_left
from ...engine.period import Period, Progress, Stages, bill_as_dict, rounded
from ...engine.records import Records
from ...engine.sizing import Sizing
from ..analysis import compared, sized
from ..history import History

type Result = dict[str, Any]
type SoFar = Callable[[Result], None]

# Less than this share of a bill is not worth a word.
NOTICEABLE = 0.005
# A few weeks set strategies apart by chance too. This is a share of the possible saving.
CLEAR_LEAD = 0.05


def on_strategies(history: History, days: float | None, progress: Progress, tell: SoFar) -> Result:
    """Replay the strategy in use, and the others unless published prices make them all alike."""
    in_use, published = history.settings.strategy, history.published_at is not None
    others = [] if published else [it for it in Strategy if it is not Strategy.SELF_CONSUMPTION]

    def described(comparison: Comparison) -> Result:
        return comparison.as_dict() | {"published": published}

    result = compared(history, days, [in_use, *others], progress, lambda it: tell(described(it)))
    return described(result) | {"verdict": _best_strategy(result, in_use, published=published)}


def _best_strategy(result: Comparison, in_use: Strategy, *, published: bool) -> Result:
    plain, bill = result.self_consumption.bill, result.traces[in_use].bill
    bills = {name: it.bill for name, it in result.traces.items() if name in LIVE_STRATEGIES}
    best = min(bills, key=bills.__getitem__)
    if result.share(bill) is None or result.possible_saving < NOTICEABLE * abs(plain):
        key = "nothing_to_gain"
    elif published:
        key = "published"
    else:
        key = "switch" if bill - bills[best] > CLEAR_LEAD * result.possible_saving else "keep"
    return {
        "key": key,
        "saving": rounded(plain - bill),
        "share": rounded(result.share(bill)),
        "best": best.value,
        "gain": rounded(bill - bills[best]),
    }


def on_size(history: History, asked: Mapping[str, Any], progress: Progress, tell: SoFar) -> Result:
    """Replay other capacities."""
    result = sized(history, asked, progress, lambda it: tell(it.as_dict()))
    return result.as_dict() | {"verdict": _best_size(result)}


def _best_size(result: Sizing) -> Result:
    """Judge by the strategy in use, since no battery has hindsight."""
    curve = result.curves[-1]
    facts = ("capacity_kwh", "yearly_saving", "payback_years")
    if not (best := curve.best):
        return {"key": "none_pays"} | dict.fromkeys(facts)
    key = "best_is_largest" if best is curve.points[-1] else "best_size"
    return {"key": key} | {name: best.as_dict()[name] for name in facts}


def on_tariff(
    current: History, other: History, days: float | None, progress: Progress, tell: SoFar
) -> Result:
    """Replay the same days on both tariffs, with a battery that plans for each."""
    seconds = min(current.slot_seconds, other.slot_seconds)
    histories = {
        name: replace(it, settings=replace(it.settings, slot_seconds=seconds))
        for name, it in (("current", current), ("other", other))
    }
    records, start = histories["current"].latest(days)
    result: Result = Period(records.since(start)).as_dict() | {"tariffs": []}
    stages = Stages(progress, len(histories))
    for name, history in histories.items():
        tell(result)
        row = {"name": name} | _bills(history, history.latest(days)[0], start, stages.next(1))
        result = result | {"tariffs": [*result["tariffs"], row]}
    now, then = (row["planned"]["total"] for row in result["tariffs"])
    key = "other_cheaper" if then < now else "other_dearer"
    verdict = {
        "key": key if abs(then - now) > NOTICEABLE * abs(now) else "same",
        "difference": rounded(abs(then - now)),
        "percent": rounded(100 * abs(then - now) / now) if now > 0 else None,
    }
    return result | {"verdict": verdict}


def _bills(history: History, records: Records, start: int, progress: Progress) -> Result:
    settings = history.settings

    def replayed(strategy: Strategy, progress: Progress) -> Bill:
        trace = backtest(
            records,
            replace(settings, strategy=strategy),
            start=start,
            published_at=history.published_at,
            progress=progress,
        )
        trace = refund_energy_left(trace, settings)
        return Bill.of(trace.records, settings.grid, trace.cost, trace.grid_kwh)

    bills = {
        "no_battery": Period(records.since(start)).no_battery(settings.grid),
        "self_consumption": replayed(Strategy.SELF_CONSUMPTION, lambda _done: progress(0)),
        "planned": replayed(settings.strategy, progress),
    }
    return {name: bill_as_dict(bill) for name, bill in bills.items()}

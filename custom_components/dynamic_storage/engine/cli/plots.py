"""Results as pictures. matplotlib is an extra, so it is imported only to draw."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..backtest import Trace
from ..bill.parts import charges_by_slot
from ..comparison import Comparison
from ..hindsight.optimum import Hindsight
from ..inputs import Strategy
from ..records import Records
from ..series import DAY, Floats
from ..sizing import HINDSIGHT, Sizing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

FORMATS = (".png", ".svg", ".pdf")
CLOSE_UP_DAYS = 7
HINDSIGHT_COLOUR = "0.45"


def check_drawable(path: Path) -> None:
    """Refuse, before the long run, a plot that could not be drawn."""
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"{path}: a plot's name must end in {', '.join(FORMATS)}")
    if find_spec("matplotlib") is None:
        raise ValueError("--plot needs matplotlib: pip install matplotlib")


def new_figure(rows: int, columns: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """Return a figure of plain panels that needs no display."""
    from matplotlib.figure import Figure

    figure = Figure(size, dpi=110, layout="constrained")
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(rows * columns)]
    for panel in panels:
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    return figure, panels


def draw_backtest(path: Path, comparison: Comparison) -> None:
    """Draw the savings as they add up, and the last week's prices and levels."""
    from matplotlib import rc_context

    figure, (savings, prices, levels) = new_figure(3, 1, (10, 8.5))
    records = comparison.period.records
    edges = _local_edges(records)
    with rc_context({"date.converter": "concise"}):
        for panel in (savings, prices, levels):
            panel.xaxis.axis_date()
    first = int(records.start.searchsorted(records.end[-1] - CLOSE_UP_DAYS * DAY))
    week = edges[first:]

    plain = _paid_so_far(comparison, comparison.self_consumption)
    total = plain - _paid_so_far(comparison, comparison.hindsight)
    savings.plot(edges, total, color=HINDSIGHT_COLOUR, linestyle="--", label=HINDSIGHT)
    for strategy, trace in comparison.traces.items():
        share = comparison.share(trace.bill)
        label = strategy if share is None else f"{strategy}: {share:z.0f} %"
        total = plain - _paid_so_far(comparison, trace)
        savings.plot(edges, total, color=_colour(strategy), label=label)
    savings.set(title="Saving against the normal mode", ylabel="Total so far")

    for name, values, colour in (
        ("import", records.price, "black"),
        ("export", records.export_price, "goldenrod"),
    ):
        if values[first:].any() or name == "import":
            held = np.append(values[first:], values[-1])
            prices.step(week, held, where="post", color=colour, linewidth=1, label=name)
    prices.set(title="The last days: price", ylabel="Per kWh")

    best = comparison.hindsight.level_kwh[first:]
    levels.fill_between(week[1:], best, color=HINDSIGHT_COLOUR, alpha=0.25, label=HINDSIGHT)
    strategy, trace = next(iter(comparison.traces.items()))
    levels.plot(week[1:], trace.level_kwh[first:], color=_colour(strategy), label=strategy)
    levels.set(title="The last days: stored energy", ylabel="kWh")
    levels.sharex(prices)

    for panel in (savings, prices, levels):
        panel.margins(x=0)
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path)


def draw_sizing(path: Path, sizing: Sizing) -> None:
    """Draw saving and cost by capacity, and what is left of the one after the other."""
    figure, (savings, gains) = new_figure(1, 2, (10, 4.2))
    for curve in sizing.curves:
        colour = HINDSIGHT_COLOUR if curve.name == HINDSIGHT else _colour(Strategy(curve.name))
        rows = [
            (point.capacity_kwh, point.yearly_saving, point.yearly_gain) for point in curve.points
        ]
        sizes, saving, gain = np.array([(0, 0, 0), *rows]).T
        savings.plot(sizes, saving, ".-", color=colour, label=curve.name)
        best = curve.best
        verdict = f"best at {best.capacity_kwh:g} kWh" if best else "no size pays"
        gains.plot(sizes, gain, ".-", color=colour, label=f"{curve.name}: {verdict}")
        if best:
            gains.plot(best.capacity_kwh, best.yearly_gain, "o", color=colour, markersize=9)
    cost = sizing.cost_per_kwh / sizing.years
    savings.axline((0, 0), slope=cost, color="black", linestyle=":", label="the battery's cost")
    savings.set_title("Saving a year, against no battery")
    gains.axhline(0, color="black", linewidth=0.8)
    gains.set_title("Saving a year, less the battery's cost")
    for panel in (savings, gains):
        panel.set_xlabel("Capacity, kWh")
        panel.legend(frameon=False)
    figure.savefig(path)


def _paid_so_far(comparison: Comparison, run: Trace | Hindsight) -> Floats:
    """Return the bill at each slot's edge. Peak charges grow at the end of a day."""
    records = comparison.period.records
    cost = run.cost + charges_by_slot(records, comparison.grid, run.grid_kwh)
    return np.append(0, cost.cumsum())


def _colour(strategy: Strategy) -> str:
    return f"C{list(Strategy).index(strategy)}"


def _local_edges(records: Records) -> NDArray[np.datetime64]:
    return records.clock.local(np.append(records.start, records.end[-1])).astype("datetime64[s]")

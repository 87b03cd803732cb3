"""The optimum of battery, loads, curtailment and peak charges together.

The program's answer is nearly always a real course, and then the best. Where prices reward the
impossible in a few slots, those get integer variables. Where they do in many, that could take
hours: the recursion then finds the best course under the program's caps and its schedule of the
loads, and the program chooses those again, with each flow in the direction that the course has.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..battery import Mode
from ..bill.origin import bought_after
from ..physics import drawn_kwh
from ..series import Floats, Ints
from .costs import SLIVER_KWH, SlotCosts, best_drawn_kwh, level_change, most_taken_kwh
from .flows import Course, Flows, Window, with_load
from .peaks import Metering, MonthlyPeak
from .program import Program
from .recursion import solve_recursive

# Integer choices times slots: what HiGHS proves within a second or so.
MOST_EXACT_WORK = 8000
NOTICEABLE_KWH = 1e-6
MOST_TURNS = 4
# In mean prices of a kWh, for each slot.
LEAST_GAIN = 1e-4


def solve_jointly(
    window: Window, meterings: Sequence[Metering], settled_kwh: Floats, tick: Callable[[], None]
) -> Course:
    """Return the best course after the settled imports. `tick` is called before each long step."""
    program, first = Program(tick), len(settled_kwh)
    flows = Flows(program, window)
    peaks = [
        MonthlyPeak(program, metering, month, settled_kwh, flows.of["import"], flows.unit)
        for metering in meterings
        for month in metering.months(first, first + len(window.records))
    ]
    rivals = [np.array([flows.of[name] for name in names]) for names in flows.rivals]
    _tighten(program, window, rivals)
    values, exact, choices = program.solve(), program, 0
    if values is None:
        plain = _without_waiting(window)
        return _real_course(window, plain, plain.grid_kwh.clip(0) if peaks else None)
    best: Floats | None = values
    while best is not None:
        clashes = [it[:, best[it].min(axis=0) > NOTICEABLE_KWH] for it in rivals]
        if not (count := sum(it.shape[1] for it in clashes)):
            return flows.course(best)
        if (choices := choices + count) * len(window.records) > MOST_EXACT_WORK:
            break
        exact = exact.copy()
        for clash in clashes:
            _keep_apart(exact, clash)
        best = exact.solve()

    caps = [peak.caps_kwh(values) for peak in peaks]
    cap_kwh = np.min([program.most[flows.of["import"]], *caps], axis=0)
    course = _real_course(window, flows.course(values), cap_kwh)
    leaning, bound, cost = values, float(program.cost @ values), np.inf
    for _ in range(MOST_TURNS):
        zeros = _at_rest(flows, rivals, course, leaning)
        if (best := program.solve(zeros)) is None:
            break
        course, before, cost = flows.course(best), cost, float(program.cost @ best)
        if min(before - cost, cost - bound) < LEAST_GAIN * len(window.records):
            break
        # A flow that was open and went unused gives its rival a turn.
        leaning = np.zeros(len(values))
        leaning[np.concatenate(zeros)] = 1
    return course


def _at_rest(flows: Flows, rivals: list[Ints], course: Course, leaning: Floats) -> list[Ints]:
    """Return one of all rivals that a real course does not use; of several, the least leant to."""
    amounts, zeros = flows.amounts(course), []
    for names, variables in zip(flows.rivals, rivals, strict=True):
        used = np.array([amounts[name] > NOTICEABLE_KWH for name in names])
        rank = np.where(used, np.inf, leaning[variables])
        zeros.append(np.choose(rank.argmin(axis=0), variables))
    return zeros


def _tighten(program: Program, window: Window, rivals: list[Ints]) -> None:
    """Where prices tempt it, let rivals at most take turns within the slot."""
    price, export_price = window.records.price, window.records.export_price
    tempting = (export_price > price) | (price < 0)
    tempting |= (export_price < 0) & (not window.grid.curtail)
    for variables in rivals:
        able = variables[:, tempting & (program.most[variables].min(axis=0) > NOTICEABLE_KWH)]
        rows = np.arange(able.shape[1])
        terms = ((rows, flow, 1 / program.most[flow]) for flow in able)
        program.constrain(-np.inf, np.full(len(rows), len(able) - 1), *terms)


def _keep_apart(program: Program, clash: Ints) -> None:
    """Add a switch to each flow, and let not all be on."""
    rows = np.arange(clash.shape[1])
    switches = [program.variables(np.ones(len(rows)), whole=True) for _ in clash]
    for flow, switch in zip(clash, switches, strict=True):
        program.constrain(-np.inf, 0 * rows, (rows, flow, 1), (rows, switch, -program.most[flow]))
    program.constrain(0 * rows, len(clash) - 1, *((rows, switch, 1) for switch in switches))


def _without_waiting(window: Window) -> Course:
    """Return loads that run at once, beside a battery at rest."""
    flexible, given = np.zeros(len(window.records)), []
    for need in window.needs:
        given.append(np.diff(need.most_kwh.cumsum().clip(max=need.most_total), prepend=0))
        flexible[need.slots] += given[-1]
    levels = np.full(len(flexible), window.level_kwh)
    return Course(levels, window.records.net_kwh + flexible, flexible, given)


def _real_course(window: Window, rough: Course, cap_kwh: Floats | None) -> Course:
    """Keep the loads of a rough course, and find levels that a battery can have."""
    records = with_load(window.records, rough.flexible_kwh)
    battery, grid = window.battery, window.grid
    if grid.export_solar_only and Mode.EXPORT in battery.modes:
        levels = _following(replace(window, records=records), rough.level_kwh)
        grid = replace(grid, curtail=False)
    elif battery.top_kwh - battery.reserve_kwh > 10 * SLIVER_KWH:
        costs = SlotCosts.of(records, battery, grid, cap_kwh)
        levels = solve_recursive(costs, battery, window.level_kwh)
    else:
        levels = np.full(len(records), window.level_kwh)
    change = np.diff(levels, prepend=window.level_kwh)
    drawn = best_drawn_kwh(records, battery, grid, change, cap_kwh)
    return replace(rough, level_kwh=levels, grid_kwh=drawn)


def _following(window: Window, wanted_kwh: Floats) -> Floats:
    """Return the nearest levels that export nothing bought, which the recursion cannot tell."""
    battery, level, bought = window.battery, window.level_kwh, window.bought_kwh
    most_out, most_in = most_taken_kwh(window.records, battery, replace(window.grid, curtail=False))
    net = window.records.net_kwh
    changes = (level_change(battery, it) for it in (-most_out, most_in, -net.clip(0)))
    levels = []
    for wanted, net_kwh, lowest, highest, for_house in zip(wanted_kwh, net, *changes, strict=True):
        solar = level - battery.reserve_kwh - bought
        after = min(max(wanted, level + max(lowest, for_house - solar)), level + highest)
        drawn = float(drawn_kwh(battery, net_kwh, level, after))
        level, bought = after, bought_after(battery, bought, level, after, drawn)
        levels.append(level)
    return np.array(levels)

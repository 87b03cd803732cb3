"""Several batteries as one for the planner, and its decision as one for each of them.

Two batteries that both follow the grid meter can settle with one charging from the other. So as
few as will do are left to follow it, and while any is forced, the others rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...control.command import FORCED_MODES
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import RESTING, Reason
from ...engine.decision import Decision
from .behaviour import MAY_BE_EMPTY, NOISE_KW

# Shares of the usable range. The lead passes on when another battery is this much fuller.
LEAD_BAND = 0.25
# Shares of the capacity. A battery with less to go than this is not started.
LEAST_STEP = 0.015
# Shares of the power. Another battery joins in above the first, and leaves below the second.
JOIN, LEAVE = 1.0, 0.6
LEAST_KW = 0.2


@dataclass(frozen=True)
class Member:
    """One of the batteries, as it is now."""

    battery: Battery
    level_kwh: float
    mode: Mode | None = None
    battery_kw: float | None = None
    gives_nothing: bool = False

    def to_go(self, mode: Mode) -> float:
        """Return the kWh to its ceiling or its reserve; 0 if that is too little to start on."""
        battery, level = self.battery, self.level_kwh
        left = battery.top_kwh - level if mode is Mode.CHARGE else level - battery.reserve_kwh
        return left if left > LEAST_STEP * battery.capacity_kwh * (self.mode is not mode) else 0.0

    def first_of(self, *modes: Mode) -> Mode:
        """Return the first of the modes that it has."""
        return next((mode for mode in modes if mode in self.battery.modes), NORMAL_MODE)


def pooled(batteries: Sequence[Battery]) -> Battery:
    """Return one battery that stands for all."""
    if len(batteries) == 1:
        return batteries[0]
    capacity = sum(it.capacity_kwh for it in batteries)

    def mean(figure: str) -> float:
        return sum(float(getattr(it, figure)) * it.capacity_kwh for it in batteries) / capacity

    charging = [it for it in batteries if Mode.CHARGE in it.modes]
    modes = {NORMAL_MODE, *frozenset.intersection(*(it.modes for it in batteries))}
    if modes.isdisjoint(RESTING):
        modes.add(Mode.HOLD)
    if charging:
        modes.add(Mode.CHARGE)
    # One that can only hold would take an export for surplus.
    if all(it.modes & {Mode.EXPORT, Mode.IDLE} for it in batteries):
        modes.update(*(it.modes & {Mode.EXPORT} for it in batteries))
    return Battery(
        capacity_kwh=capacity,
        reserve_kwh=sum(it.reserve_kwh for it in batteries),
        ceiling_kwh=sum(it.top_kwh for it in batteries),
        charge_kw=sum(it.charge_kw for it in charging or batteries),
        discharge_kw=sum(it.discharge_kw for it in batteries),
        efficiency=min(mean("efficiency"), 1.0),
        wear_cost=mean("wear_cost"),
        modes=frozenset(modes),
        power_settable=True,  # If only by leaving one of them out.
        usable_share=mean("usable_share"),
        taper=_pooled_taper(batteries),
    )


def _pooled_taper(batteries: Sequence[Battery]) -> tuple[tuple[float, float], ...]:
    """Take all to be equally full, as far as each goes."""
    shares = {level / it.capacity_kwh for it in batteries for level, _ in it.taper}
    steps = {}
    for share in sorted({*shares, 1.0}) if shares else ():
        level_kwh = kw = 0.0
        for it in batteries:
            full_kwh = min([it.capacity_kwh, *(since for since, most in it.taper if not most)])
            own_kwh = min(share * it.capacity_kwh + 1e-9, full_kwh)
            limits = [it.charge_kw, *(most for since, most in it.taper if since <= own_kwh)]
            level_kwh += own_kwh
            kw += limits[-1] if own_kwh < full_kwh else 0.0
        steps[round(level_kwh, 6)] = kw
    return tuple(steps.items())


def split(decision: Decision, members: Sequence[Member], net_kw: float | None) -> list[Decision]:
    """Return each battery's part in the decision, under the house's load less solar."""
    if len(members) == 1 and decision.mode in members[0].battery.modes:
        return [decision]
    beside = Mode.IDLE if decision.reason is Reason.OTHER_BATTERY else decision.mode
    parts = [_resting(decision, it, beside) for it in members]
    if decision.mode in FORCED_MODES:
        for index, part in _forced(decision, members).items():
            parts[index] = part
    elif decision.mode is NORMAL_MODE:
        sunny = net_kw is not None and net_kw < 0
        parts = [_resting(decision, it, Mode.HOLD if sunny else Mode.IDLE) for it in members]
        for index in _following(members, net_kw):
            floor_kwh = members[index].battery.reserve_kwh
            parts[index] = replace(decision, target_kwh=floor_kwh, ended=())
    return parts


def _resting(decision: Decision, member: Member, beside: Mode) -> Decision:
    order = (Mode.IDLE, Mode.HOLD) if beside in (Mode.IDLE, Mode.EXPORT) else RESTING
    return replace(
        decision, mode=member.first_of(*order), target_kwh=member.level_kwh, power_kw=None
    )


def _forced(decision: Decision, members: Sequence[Member]) -> dict[int, Decision]:
    """Have all that can take part, until the pool has reached its target."""
    mode, way = decision.mode, 1 if decision.mode is Mode.CHARGE else -1
    taking = {
        index: it.battery.charge_kw if way > 0 else it.battery.discharge_kw
        for index, it in enumerate(members)
        if mode in it.battery.modes and it.to_go(mode)
    }
    room_kw, parts = decision.power_kw or sum(taking.values()), {}
    pool_kwh = way * (decision.target_kwh - sum(it.level_kwh for it in members))
    # Those that cannot go slowly come first, and the others share what is left.
    for index in sorted(taking, key=lambda index: members[index].battery.power_settable):
        member, full_kw = members[index], taking[index]
        kw = full_kw
        if member.battery.power_settable:
            kw = round(min(full_kw, room_kw * full_kw / sum(taking.values())), 3)
        del taking[index]
        if min(LEAST_KW, full_kw) <= kw <= room_kw + 1e-3:
            room_kw -= kw
            target_kwh = member.level_kwh + way * min(member.to_go(mode), pool_kwh)
            parts[index] = replace(decision, target_kwh=target_kwh, power_kw=kw)
    others = (it for index, it in enumerate(members) if index not in parts)
    return parts if way > 0 or all(Mode.IDLE in it.battery.modes for it in others) else {}


def _following(members: Sequence[Member], net_kw: float | None) -> list[int]:
    """Return those that are left in normal mode: the fullest, and more if the load needs them."""

    def rank(index: int) -> float:
        member, battery = members[index], members[index].battery
        share = member.to_go(NORMAL_MODE) / max(battery.top_kwh - battery.reserve_kwh, 1e-9)
        # One that can only hold goes first, since it would go on following the meter upwards.
        return (
            share + LEAD_BAND * (member.mode is NORMAL_MODE) + 2 * (Mode.IDLE not in battery.modes)
        )

    able = [index for index, it in enumerate(members) if it.to_go(NORMAL_MODE)]
    able = [index for index in able if not members[index].gives_nothing] or able
    chosen, power_kw = [], 0.0
    for index in sorted(able, key=rank, reverse=True):
        member, battery = members[index], members[index].battery
        share = LEAVE if member.mode is NORMAL_MODE else JOIN
        if power_kw and net_kw is not None and net_kw <= share * power_kw:
            break
        chosen.append(index)
        # One that is nearly empty may stop by itself, so it is not counted on.
        power_kw += battery.discharge_kw * (member.level_kwh > MAY_BE_EMPTY * battery.capacity_kwh)
    if any((it.battery_kw or 0) > NOISE_KW and it.mode is not Mode.CHARGE for it in members):
        # While one stores, none may discharge or begin to.
        chosen = [
            index
            for index in chosen
            if members[index].mode is NORMAL_MODE and (members[index].battery_kw or 0) > -NOISE_KW
        ] or [index for index in chosen if (members[index].battery_kw or 0) > NOISE_KW]
    if net_kw is not None and net_kw < 0:
        # Those that cannot hold store the sun only in normal mode.
        chosen += [index for index, it in enumerate(members) if Mode.HOLD not in it.battery.modes]
    return chosen

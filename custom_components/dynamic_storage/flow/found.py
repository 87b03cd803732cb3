"""The answers that a supported battery gives by itself, and how they are shown."""

from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import Installation
from ..control.profiles.figures import disabled_sensors, figure_of, terms_of
from ..control.profiles.model import Quantity, Verb
from ..engine.battery import NORMAL_MODE, Mode
from ..home.config import SUMS, HomeConfig, Signs
from ..home.units import KW_PER_UNIT, KWH_PER_UNIT, converted, number_of, unit_of
from ..home.wiring import Wiring
from ..settings import BatteryOptions
from .form import Answers, as_text
from .steps import RefusedError

_NOTHING = "\N{EN DASH}"
_YES = "\N{CHECK MARK}"
_SIGNS = {1: "+", -1: "\N{MINUS SIGN}"}
_LOAD_FIELDS = ("load_entity", "load_includes_battery", "load_net_of_solar")
_REPLACES = {
    "battery_power": ("battery_power_entity", "charging_is_positive"),
    "solar": ("solar_entity",),
    "load": _LOAD_FIELDS,
    "net_load": _LOAD_FIELDS,
}


def refuse_unready(battery: Installation) -> None:
    """Refuse a battery that cannot be driven yet, and say what its owner has to do."""
    if not battery.modes:
        detail = f"{', '.join(battery.missing)}. {battery.profile.advice}"
        raise RefusedError({"base": "controls_missing"}, detail.strip())
    if disabled := battery.disabled:
        raise RefusedError({"base": "entities_disabled"}, ", ".join(disabled))
    if unmet := battery.unmet:
        raise RefusedError({"base": "precondition_unmet"}, "; ".join(map(battery.describe, unmet)))


def needs_rating(battery: Installation) -> bool:
    """Tell whether a power is set in percent."""
    entries = (
        battery.control(step.target)
        for mode in battery.modes
        for step in battery.profile.modes[mode].steps
        if step.verb is not Verb.CALL
        and any(it.quantity is Quantity.POWER for it in step.variables)
    )
    return any(
        entry and unit_of(battery.hass.states.get(entry.entity_id)) == "%" for entry in entries
    )


def control_of(battery: Installation, answers: Answers) -> ControlConfig:
    """Return how the battery is driven."""
    return ControlConfig(
        method=ControlMethod.PROFILE,
        profile=battery.profile.id,
        anchor=battery.anchor.id,
        profile_modes=tuple(mode for mode in Mode if mode in battery.modes),
        **answers,
    )


def figures_of(battery: Installation, rated_kw: float | None) -> Answers:
    """Return those of the battery's options that it knows itself."""
    reserve = figure_of(battery, "reserve")
    figures = {
        "capacity_kwh": figure_of(battery, "capacity"),
        "charge_kw": figure_of(battery, "charge_power") or rated_kw,
        "discharge_kw": figure_of(battery, "discharge_power") or rated_kw,
        "reserve_percent": reserve and max(reserve, BatteryOptions.reserve_percent),
    }
    return {name: figure for name, figure in figures.items() if figure}


def home_of(battery: Installation, known: Answers, *, keep: bool) -> HomeConfig:
    """Lay the battery's sensors over those known. `keep` spares the ones for load and solar."""
    sums = {kind: terms for kind in SUMS if (terms := _usable_terms(battery, kind))}
    if keep and known.get("solar_entity"):
        sums.pop("solar", None)
    if keep and known.get("load_entity"):
        sums = {kind: sums[kind] for kind in ("battery_power", "solar") if kind in sums}
    replaced = {field for kind in sums for field in _REPLACES.get(kind, ())}
    home = {name: answer for name, answer in known.items() if name not in replaced}
    home["level_entity"] = battery.entities[battery.profile.level][0].entity_id
    # A single sensor goes into its field, where it can be seen and changed.
    if list(sums.get("battery_power", {}).values()) == [-1]:
        home["charging_is_positive"] = True
        sums["battery_power"] = dict.fromkeys(sums["battery_power"], 1)
    for kind in ("battery_power", "solar", "load"):
        if list(sums.get(kind, {}).values()) == [1]:
            (home[f"{kind}_entity"],) = sums.pop(kind)
    return HomeConfig.from_dict(home | {"sums": sums})


def summary_of(battery: Installation, home: HomeConfig, wiring: Wiring) -> dict[str, str]:
    """Return the placeholders of the screen that shows what was found."""
    profile, modes = battery.profile, battery.modes
    repeats = any(profile.modes[mode].repeat for mode in modes)
    advice = profile.advice if battery.missing else ""
    return {
        "name": as_text(battery.name),
        "level": _shown(battery, {home.level_entity: 1}),
        "battery_power": _shown(battery, home.battery_power),
        "solar": _shown(battery, wiring.solar),
        "load": _shown(battery, wiring.load),
        "grid_power": _shown(battery, home.sums.get("grid_power", {})),
        **{mode.value: _YES if mode in modes else _NOTHING for mode in Mode if mode != NORMAL_MODE},
        "repeat": f"{profile.repeat_minutes:g} min" if repeats else _NOTHING,
        "disabled": as_text(", ".join(disabled_sensors(battery))) or _NOTHING,
        "notes": " ".join(filter(None, (profile.notes, advice))),
    }


def _usable_terms(battery: Installation, kind: str) -> Signs:
    terms = terms_of(battery, kind)
    units = KW_PER_UNIT if kind.endswith("_power") else KW_PER_UNIT | KWH_PER_UNIT
    return terms if all(unit_of(battery.hass.states.get(it)) in units for it in terms) else {}


def _shown(battery: Installation, terms: Signs) -> str:
    """Return the sensors' names, after their present reading if they have one."""
    states = {source: battery.hass.states.get(source) for source in terms}
    names = " ".join(
        f"{_SIGNS[terms[source]]} {as_text(state.name if state else source)}"
        for source, state in states.items()
    ).removeprefix("+ ")
    powers = [converted(state, KW_PER_UNIT) for state in states.values()]
    if terms and None not in powers:
        total = sum(sign * (kw or 0) for sign, kw in zip(terms.values(), powers, strict=True))
        return f"**{round(total, 2) + 0:g} kW** ({names})"
    first = next(iter(states.values()), None)
    if unit_of(first) == "%" and (level := number_of(first)) is not None:
        return f"**{level:.0f} %** ({names})"
    return names or _NOTHING

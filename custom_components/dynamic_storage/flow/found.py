"""The answers that a supported battery gives by itself, and how they are shown."""

from collections import Counter

from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import Installation
from ..control.profiles.figures import disabled_sensors, figure_of, terms_of
from ..control.profiles.model import Quantity, Verb
from ..engine.battery import NORMAL_MODE, Mode
from ..home.config import SUMS, HomeConfig, Signs
from ..home.units import KW_PER_UNIT, KWH_PER_UNIT, unit_of
from ..live.settings import BatteryOptions
from .form import Answers, as_text
from .readings import NOTHING
from .refusals import RefusedError
from .words import Translate

_YES = "\N{CHECK MARK}"
_LOAD_FIELDS = ("load_entity", "load_includes_battery", "load_net_of_solar")
_REPLACES = {
    "battery_power": ("battery_power_entity", "charging_is_positive"),
    "solar": ("solar_entity",),
    "load": _LOAD_FIELDS,
    "net_load": _LOAD_FIELDS,
}


def refuse_unready(battery: Installation, translate: Translate) -> None:
    """Refuse a battery that cannot be driven yet, and say what its owner has to do."""
    if not battery.modes:
        detail = f"{', '.join(battery.missing)}. {translate(battery.profile.advice)}"
        raise RefusedError({"base": "controls_missing"}, detail.strip())
    if disabled := battery.disabled:
        raise RefusedError({"base": "entities_disabled"}, ", ".join(disabled))
    if unmet := battery.unmet:
        to_do = (translate(battery.describe(it)) for it in unmet)
        raise RefusedError({"base": "precondition_unmet"}, "; ".join(to_do))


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


def figures_of(battery: Installation) -> Answers:
    """Return those of the battery's options that it knows itself."""
    reserve = figure_of(battery, "reserve")
    figures = {
        "capacity_kwh": figure_of(battery, "capacity"),
        "charge_kw": figure_of(battery, "charge_power"),
        "discharge_kw": figure_of(battery, "discharge_power"),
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


def labels_of(batteries: list[Installation]) -> dict[str, str]:
    """Return each battery's name by its anchor. Twins are told apart."""
    uses = Counter(found.name for found in batteries)
    return {
        found.anchor.id: found.name + f" ({found.anchor.entity_id})" * (uses[found.name] > 1)
        for found in batteries
    }


def modes_of(modes: frozenset[Mode]) -> dict[str, str]:
    """Return the placeholders that say which modes are on offer."""
    return {mode.value: _YES if mode in modes else NOTHING for mode in Mode if mode != NORMAL_MODE}


def details_of(battery: Installation | None, translate: Translate) -> dict[str, str]:
    """Return the placeholders for what only a supported battery has."""
    if not battery:
        return {"name": "", "repeat": NOTHING, "disabled": NOTHING, "notes": ""}
    profile = battery.profile
    repeats = any(profile.modes[mode].repeat for mode in battery.modes)
    advice = profile.advice if battery.missing else ""
    return {
        "name": as_text(battery.name),
        "repeat": f"{profile.repeat_minutes:g} min" if repeats else NOTHING,
        "disabled": as_text(", ".join(disabled_sensors(battery))) or NOTHING,
        "notes": " ".join(translate(it) for it in (profile.notes, advice) if it),
    }


def _usable_terms(battery: Installation, kind: str) -> Signs:
    terms = terms_of(battery, kind)
    units = KW_PER_UNIT if kind.endswith("_power") else KW_PER_UNIT | KWH_PER_UNIT
    return terms if all(unit_of(battery.hass.states.get(it)) in units for it in terms) else {}

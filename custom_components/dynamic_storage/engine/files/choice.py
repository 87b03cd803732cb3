"""Which of a file's channels to read, and as what. None that looks like energy goes unmentioned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from . import vocabulary as say
from .channels import Channel, Use
from .gas import gas_refusal
from .names import STANDARD_NAMES, is_standard, listed, matching, meaning_of, words
from .options import (
    ENERGY_ROLES,
    FLOW_ROLES,
    PRICE_ROLES,
    VALUE_ROLES,
    FileError,
    NothingToReadError,
    ReadOptions,
    Role,
    column_flag,
)
from .units import given_unit

_TAKEN: dict[Role | None, Sequence[Role]] = {
    None: VALUE_ROLES,
    Role.PRICE: PRICE_ROLES,
    Role.LOAD: (Role.LOAD, *FLOW_ROLES),
    Role.SOLAR: (Role.SOLAR, Role.EXPORT),
}
_USED = (Role.LOAD, Role.IMPORT)
_GIVEN = (Role.SOLAR, Role.EXPORT)


@dataclass(frozen=True)
class Choice:
    """What to read of one file."""

    uses: list[Use]
    lost_solar: FileError | None
    """The error if no other file gives the solar that this one was not asked for."""
    unexplained: FileError | None = None
    """The error for what may be energy in a file of prices, unless the load is missing anyway."""


def named(channels: Sequence[Channel], wanted: str) -> list[Channel]:
    """Return the channels that the user means by a name."""
    found = [channels[at] for at in matching(wanted, [one.name for one in channels])]
    return found or [one for one in channels if matching(wanted, one.aliases)]


def choose(
    file: str,
    channels: Sequence[Channel],
    only: Role | None,
    options: ReadOptions,
    *,
    has_weather: bool = False,
) -> Choice:
    """Return the channels for all roles, or for those that go with `only`."""
    roles = _TAKEN.get(only) or [role for role in VALUE_ROLES if role is only]
    ignored = [one for name in options.chosen(Role.IGNORE) for one in named(channels, name)]
    channels = [one for one in channels if one not in ignored]
    told = _told(file, channels, options)
    uses = [use for use in told if use.role in roles]
    free = [one for one in channels if all(one is not use.channel for use in told)]
    guessed = _guessed(free, told, only, options)
    settled = {*options.columns, *(use.role for use in told)}
    for role in roles:
        if role not in settled:
            uses += _recognised(file, [one for one in free if guessed[one] is role], role)
    if only and not uses:
        uses = _the_only_one(free, only)
    volumes = [use.channel for use in uses if say.OTHER_UNIT.fullmatch(use.channel.meaning.gas)]
    if volumes:
        raise FileError(gas_refusal(volumes))
    if not uses:
        suspects = [one for one in free if one.meaning.energy and not one.empty]
        if not only and (error := _left_out(file, suspects)):
            raise error
        if has_weather and not only:
            return Choice([], None)
        raise _found_nothing(file, channels, only)
    left = [one for one in free if not one.empty and all(one is not use.channel for use in uses)]
    if only not in (None, Role.LOAD):
        solar = [use for use in uses if use.role is Role.SOLAR]
        return Choice(solar or uses, None)
    error = _left_out(file, [one for one in left if _is_needed(one, guessed[one], uses, settled)])
    if error and any(use.role in ENERGY_ROLES for use in uses):
        raise error
    return Choice(
        _as_metered(_without_needless(uses, options)),
        _lost_solar(file, left, guessed, settled),
        error,
    )


def _could_be(channel: Channel, role: Role) -> bool:
    """Return whether a channel may be what its file is for, as gas and another kind cannot."""
    meaning = channel.meaning
    is_price = meaning.role in PRICE_ROLES and bool(say.PER_ENERGY.search(words(channel.name)))
    is_energy = meaning.role in ENERGY_ROLES and bool(meaning.unit)
    return not (meaning.gas or (is_price if role in ENERGY_ROLES else is_energy))


def _found_nothing(file: str, channels: Sequence[Channel], only: Role | None) -> FileError:
    names = [one.name for one in channels]
    message = (
        f"{file}: found no {only or 'price or load'} among {listed(names)}; name it, as in "
        + column_flag(file, only or Role.LOAD, names[0] if len(names) == 1 else "NAME")
    )
    unknown = [
        one
        for one in channels
        if not (one.empty or one.meaning.unrelated) and _could_be(one, only or Role.LOAD)
    ]
    if channels and all(one.empty for one in channels):
        message = f"{file}: there are no values under {listed(names)}"
    gas = [one for one in channels if one.meaning.gas and not one.empty]
    if gas and not any(one.meaning.energy for one in unknown):
        message = gas_refusal(gas)
    return FileError(message) if unknown else NothingToReadError(message)


def _told(file: str, channels: Sequence[Channel], options: ReadOptions) -> list[Use]:
    uses: list[Use] = []
    has_export = any(one.meaning.role is Role.EXPORT for one in channels)
    for role in VALUE_ROLES:
        for name in options.chosen(role):
            found = named(channels, name)
            found = [one for one in found if not one.empty] or found
            if len(found) > 1:
                raise _rivals(file, found, role)
            # Beside an export, whoever calls the import their load still means the import.
            means = {(Role.LOAD, Role.IMPORT), (Role.SOLAR, Role.EXPORT)} if has_export else ()
            for one in found:
                meant = one.meaning.role if (role, one.meaning.role) in means else None
                if all(use.channel is not one or use.role is not (meant or role) for use in uses):
                    uses.append(Use(one, meant or role, certain=True))
    return uses


def _guessed(
    channels: Sequence[Channel], told: Sequence[Use], only: Role | None, options: ReadOptions
) -> dict[Channel, Role | None]:
    """Return each channel's role by its name, or by its neighbours' where it has a plain one."""
    roles = {one: one.meaning.role for one in channels}
    present = {*roles.values(), *(use.role for use in told)}
    exports = {_without_direction(one.name) for one in channels if roles[one] is Role.EXPORT}
    used = Role.IMPORT if Role.IMPORT in present else Role.LOAD
    for one in channels:
        meaning = one.meaning
        has_unit = meaning.energy or one.title_unit or given_unit(Role.LOAD, options)
        if meaning.role is Role.LOAD and say.CONTROLLED.search(words(one.name)):
            roles[one] = used
        elif meaning.role or meaning.unrelated or one.empty:
            continue
        elif _without_direction(one.name) in exports:
            roles[one] = Role.IMPORT
        elif say.SUPPLIED.search(words(one.name)) and (Role.IMPORT in present) != bool(exports):
            roles[one] = Role.IMPORT if exports else Role.EXPORT
        elif meaning.plain and has_unit and (meaning.energy or not present & {*_USED}):
            roles[one] = Role.SOLAR if only is Role.SOLAR else used
    return roles


def _without_direction(name: str) -> str:
    return " ".join(say.EXPORT.sub("", words(name)).split())


def _recognised(file: str, channels: list[Channel], role: Role) -> list[Use]:
    standard = [one for one in channels if STANDARD_NAMES.get(words(one.name)) is role]
    channels = standard or [one for one in channels if not one.empty]
    if role in PRICE_ROLES and len(channels) > 1:
        raise _rivals(file, channels, role)
    return [Use(one, role, certain=len(standard) == 1) for one in channels]


def _the_only_one(channels: Sequence[Channel], role: Role) -> list[Use]:
    """A file that is named for one role needs no telling name, if it has but one candidate."""
    rest = [one for one in channels if not one.empty and _could_be(one, role)]
    if role in ENERGY_ROLES and any(one.meaning.gas for one in channels):
        rest = [one for one in rest if one.meaning.energy or meaning_of(one.name).plain]
    if role in ENERGY_ROLES:
        rest = [one for one in rest if one.meaning.energy] or rest
    rest = [one for one in rest if not one.meaning.unrelated] or rest
    meters = {one.meaning.meter for one in rest}
    if len(rest) == 1 or (role in ENERGY_ROLES and len(meters) == 1 and None not in meters):
        return [Use(one, role, certain=len(rest) == 1) for one in rest]
    return []


def _is_needed(channel: Channel, role: Role | None, uses: list[Use], settled: set[Role]) -> bool:
    """Return whether leaving a channel out may change the bill, without the user having said so."""
    roles = {use.role for use in uses}
    if not channel.meaning.energy or not roles & {*ENERGY_ROLES}:
        return channel.meaning.energy and role is None
    if role is None:
        return not ({Role.LOAD, Role.SOLAR} <= roles and say.BATTERY.search(words(channel.name)))
    # Choosing one register does not settle its sisters.
    kin = [use.channel.meaning.meter for use in uses if use.role is role]
    if role in settled:
        return channel.meaning.meter is not None and channel.meaning.meter in kin
    return role in roles


def _without_needless(uses: list[Use], options: ReadOptions) -> list[Use]:
    """Leave out what follows from the rest."""
    roles = {use.role for use in uses}
    house = any(use.role is Role.LOAD and use.certain for use in uses)
    no_solar = Role.SOLAR in options.columns and not options.chosen(Role.SOLAR)
    needless: set[Role] = set()
    if (house and Role.SOLAR in roles) or (no_solar and Role.LOAD in roles):
        needless = {*FLOW_ROLES}
    elif {Role.IMPORT, Role.EXPORT} <= roles or (Role.LOAD in roles and roles & {*_GIVEN}):
        needless = {Role.GRID}
    return [use for use in uses if use.certain or use.role not in needless]


def _as_metered(uses: list[Use]) -> list[Use]:
    """Where a file has consumption and export and no more, its consumption is the import."""
    if {use.role for use in uses} & {*_USED, *_GIVEN} != {Role.LOAD, Role.EXPORT}:
        return uses
    names = [use.channel.name for use in uses if use.role is Role.LOAD]
    if any(is_standard(name) or say.HOUSE.search(words(name)) for name in names):
        return uses
    return [replace(use, role=Role.IMPORT) if use.role is Role.LOAD else use for use in uses]


def _left_out(file: str, left: Sequence[Channel]) -> FileError | None:
    if not left:
        return None
    name, role = left[0].name, left[0].meaning.role
    roles = [role] if role else [Role.IMPORT, Role.EXPORT, Role.LOAD, Role.SOLAR, Role.EXPORT_PRICE]
    return FileError(
        f"{file}: {listed([one.name for one in left])} may be energy, and would be left out. "
        f"Say what each is, as in {column_flag(file, roles[0], name)}"
        + (f" (or {', '.join(roles[1:])})" if roles[1:] else "")
        + f", or leave it out with {column_flag(file, Role.IGNORE, name)}"
    )


def _lost_solar(
    file: str, left: Sequence[Channel], roles: dict[Channel, Role | None], settled: set[Role]
) -> FileError | None:
    names = [one.name for one in left if roles[one] is Role.SOLAR and not is_standard(one.name)]
    if not names or Role.SOLAR in settled:
        return None
    return FileError(
        f"{file}: {listed(names)} would be left out, as --load-file takes no solar; name the file "
        f"with --solar-file too, or pass {column_flag(file, Role.IGNORE, names[0])}"
    )


def _rivals(file: str, channels: Sequence[Channel], role: Role) -> FileError:
    return FileError(
        f"{file}: {listed([one.name for one in channels])} could each be the {role}; "
        f"choose, as in {column_flag(file, role, channels[0].name)}"
    )


def with_unique_names(channels: Sequence[Channel], above: Sequence[str] = ()) -> list[Channel]:
    """Number the channels that share a name, so that each can be chosen.

    `above` has the names in the sheet's earlier tables.
    """
    seen = Counter(name for name in above if not is_standard(name))
    unique = []
    for one in channels:
        seen[one.name] += 1
        count = seen[one.name]
        unique.append(one if count == 1 else replace(one, name=f"{one.name} #{count}"))
    return unique

"""From what was metered to what the planner needs: the house's use and its solar."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..series import Floats
from . import vocabulary as say
from .channels import Use
from .names import words
from .options import FileError, ReadOptions, Role, column_flag

# Fewer slots by night say nothing about a home's habits.
FEWEST_NIGHT_SLOTS = 12


@dataclass(frozen=True)
class Origin:
    """The first channel that a role came from."""

    file: str
    name: str
    certain: bool
    signed: bool = False
    """It is one side of a column of import less export."""

    @classmethod
    def of(cls, use: Use) -> Origin:
        """Keep what a message needs, and let go of the file's text."""
        return cls(use.channel.column.file, use.channel.name, use.certain, use.role is Role.GRID)

    def flag(self, role: Role) -> str:
        """Return the flag that gives it this role."""
        return column_flag(self.file, role, self.name)


@dataclass(frozen=True, eq=False)
class Balance:
    """Mean kW in each slot, or NaN."""

    load: Floats
    solar: Floats
    method: str
    """How the two came about: "given", "meter" (import and export stand in) or "derived"."""


def balance(
    flows: Mapping[Role, Floats],
    origins: Mapping[Role, Origin],
    night: NDArray[np.bool_],
    options: ReadOptions,
) -> Balance:
    """Return load and solar. Raises FileError where the flows leave them open."""
    flows, origins = dict(flows), dict(origins)
    _settle_directions(flows, origins, night, options)
    load, solar, export = (flows.get(role) for role in (Role.LOAD, Role.SOLAR, Role.EXPORT))
    if load is not None and Role.IMPORT in flows:
        _check_house(flows, origins)
    elif load is not None and export is not None and _is_import(flows, origins):
        flows[Role.IMPORT], load = load, None
    if load is not None and (solar is not None or export is None):
        solar = np.zeros(len(load)) if solar is None else solar
        return Balance(load, solar, "meter" if _never_both(load, solar) else "given")

    bought = flows[Role.IMPORT]
    if solar is not None and export is None and Role.EXPORT not in options.columns:
        origin = origins[Role.SOLAR]
        raise FileError(
            f"{origin.file}: {origin.name!r} is the solar, and {origins[Role.IMPORT].name!r} the "
            "import, but the house's use also takes the export. Add the meter's export; if this "
            f"is it, pass {origin.flag(Role.EXPORT)}; if there is none, --column export="
        )
    export = np.zeros(len(bought)) if export is None else export
    stored = _stored(flows, origins)
    if load is None and solar is None and stored is None:
        return Balance(bought, export, "meter")
    net = bought - export - (0 if stored is None else stored)
    load = load if load is not None else net if solar is None else net + solar
    # Meters that report at different moments can leave the house below zero. The net is kept.
    load = np.maximum(load, np.maximum(net, 0))
    method = "meter" if solar is None and Role.LOAD not in flows else "derived"
    return Balance(load, load - net, method)


def _settle_directions(
    flows: dict[Role, Floats],
    origins: dict[Role, Origin],
    night: NDArray[np.bool_],
    options: ReadOptions,
) -> None:
    """Check by the nights that what is taken for use is no export, and the other way round."""
    if {Role.IMPORT, Role.SOLAR} <= flows.keys() and not {Role.LOAD, Role.EXPORT} & flows.keys():
        origin = origins[Role.SOLAR]
        text, same_file = words(origin.name), origin.file == origins[Role.IMPORT].file
        # A meter's word for its export may be "production".
        named_solar = say.PANELS.search(text) or (say.PRODUCTION.search(text) and not same_file)
        if not named_solar and Role.EXPORT not in options.columns:
            flows[Role.EXPORT], origins[Role.EXPORT] = (
                flows.pop(Role.SOLAR),
                origins.pop(Role.SOLAR),
            )
    used = Role.LOAD if Role.LOAD in flows else Role.IMPORT
    given = next((role for role in (Role.EXPORT, Role.SOLAR) if role in flows), None)
    origin = origins[used]
    if np.count_nonzero(night & ~np.isnan(flows[used])) < FEWEST_NIGHT_SLOTS:
        return
    reversed_ = given is None or _night_share(flows[given], night) > 0.05
    if not (_night_share(flows[used], night) < 0.002 and reversed_):
        return
    if origin.signed and given is Role.EXPORT:
        options.note(f"{origin.file}: reading {origin.name!r} as negative for import, as by night")
        flows[used], flows[given] = flows[given], flows[used]
    elif not origin.certain:
        raise FileError(
            f"{origin.file}: {origin.name!r} is 0 every night, like an export or solar and unlike "
            f"a home's use. Say what it is: {origin.flag(Role.EXPORT)}, or {origin.flag(used)}; "
            "or name the files with --load-file and --solar-file"
        )


def _night_share(flow: Floats, night: NDArray[np.bool_]) -> float:
    return float(np.nansum(flow[night]) / total) if (total := np.nansum(flow)) > 0 else np.nan


def _check_house(flows: Mapping[Role, Floats], origins: Mapping[Role, Origin]) -> None:
    """Refuse as the house's use what is less than the grid gave it, or with nothing to add more."""
    load, bought, origin = flows[Role.LOAD], flows[Role.IMPORT], origins[Role.LOAD]
    both = ~np.isnan(load + bought)
    used, imported = load[both].sum(), bought[both].sum()
    unexplained = used > 1.05 * imported and not {Role.SOLAR, Role.EXPORT} & flows.keys()
    # Only a battery takes from the grid what the house does not.
    beyond = np.nansum(np.maximum(bought - load - flows.get(Role.CHARGE, 0), 0))
    if not both.any() or (not origin.certain and (beyond > imported / 4 or unexplained)):
        other = origins[Role.IMPORT]
        raise FileError(
            f"{origin.file}: {origin.name!r} does not fit the import {other.name!r}. If it is the "
            f"whole house's use, pass {origin.flag(Role.LOAD)}; if it is import too, "
            f"{origin.flag(Role.IMPORT)} {other.flag(Role.IMPORT)}; else {origin.flag(Role.IGNORE)}"
        )


def _is_import(flows: Mapping[Role, Floats], origins: Mapping[Role, Origin]) -> bool:
    """Return whether what is called consumption, beside an export, is the meter's import."""
    load, export, origin = flows[Role.LOAD], flows[Role.EXPORT], origins[Role.LOAD]
    if Role.SOLAR not in flows:
        if not say.HOUSE.search(words(origin.name)):
            return True
    elif _never_both(load, export):
        return True
    else:
        # A house that exports no less than its surplus is a house. A battery may take the rest.
        unexplained = np.nansum(np.maximum(flows[Role.SOLAR] - load - export, 0))
        small = unexplained <= 0.05 * np.nansum(flows[Role.SOLAR])
        if origin.certain or small or Role.CHARGE in flows:
            return False
    raise FileError(
        f"{origin.file}: {origin.name!r} may be the meter's import, or the house's use with its "
        f"solar. Pass {origin.flag(Role.IMPORT)}, or "
        + (origin.flag(Role.LOAD) if Role.SOLAR in flows else "add the solar with --solar-file")
    )


def _never_both(used: Floats, given: Floats) -> bool:
    """Return whether use stops whenever much is given. An import does, and a house does not."""
    if not (given > 0).any():
        return False
    sunny = used[given >= np.quantile(given[given > 0], 0.75)]
    sunny = sunny[~np.isnan(sunny)]
    return len(sunny) > 3 and bool(np.median(sunny) < 0.05 * np.nanmean(used))


def _stored(flows: Mapping[Role, Floats], origins: Mapping[Role, Origin]) -> Floats | None:
    """Return what a battery that is already there took, less what it gave."""
    sides = [role for role in (Role.CHARGE, Role.DISCHARGE) if role in flows]
    if len(sides) == 1:
        origin = origins[sides[0]]
        other = Role.DISCHARGE if sides[0] is Role.CHARGE else Role.CHARGE
        raise FileError(
            f"{origin.file}: {origin.name!r} is one side of a battery; name the other with "
            f"--column {other}=NAME, or pass {origin.flag(Role.IGNORE)}"
        )
    return flows[Role.CHARGE] - flows[Role.DISCHARGE] if sides else None

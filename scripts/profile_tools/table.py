"""The table of brands in docs/batteries.md, and the notes under it."""

import re
from collections.abc import Iterable

from custom_components.dynamic_storage.control.profiles.model import DURATIONS, Profile
from custom_components.dynamic_storage.engine.battery import Mode

CORE = "home-assistant/core"
_START, _END = "<!-- Written by scripts/profiles table. -->", "<!-- End of the written part. -->"
_MODES = (Mode.CHARGE, Mode.HOLD, Mode.IDLE, Mode.EXPORT)
_SENSORS = {"battery_power": "battery's power", "grid_power": "grid's power"}


def with_table(page: str, profiles: Iterable[Profile]) -> str:
    """Return the page with the part between the markers written anew."""
    ordered = sorted(profiles, key=lambda profile: (profile.name.lower(), profile.id))
    head = ["Battery", "Integration", *(f"`{mode}`" for mode in _MODES), "Solar limit", "Checked"]
    lines = [_row(head), "|---" * len(head) + "|", *map(_modes_row, ordered), ""]
    lines += [_row(["Battery", "Good to know"]), "|---|---|"]
    lines += [
        _row([f"{profile.name} (`{profile.integrations[0]}`)", notes])
        for profile in ordered
        if (notes := _notes(profile))
    ]
    written = "\n".join([_START, "", *lines, "", _END])
    return re.sub(f"{re.escape(_START)}.*{re.escape(_END)}", lambda _: written, page, flags=re.S)


def _row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _modes_row(profile: Profile) -> str:
    source = profile.sources[0]
    link = f"[{source.repository}](https://github.com/{source.repository})"
    limit = profile.solar_limit
    return _row(
        [
            profile.name,
            f"Built in: `{profile.integrations[0]}`" if source.repository == CORE else link,
            *(_mode_cell(profile, mode) for mode in _MODES),
            ("export" if limit.no_export else "output") if limit else "",
            f"{profile.checked}, {source.version}",
        ]
    )


def _mode_cell(profile: Profile, mode: Mode) -> str:
    if not (recipe := profile.modes.get(mode)):
        return ""
    word = "inferred" if recipe.inferred else "yes"
    return f"{word}, {profile.duration_minutes:g} min" if recipe.uses(DURATIONS) else word


def _notes(profile: Profile) -> str:
    signs = " and the ".join(_SENSORS[kind] for kind in profile.unconfirmed_signs)
    unconfirmed = f"The source does not confirm the sign of the {signs}." if signs else ""
    return " ".join(filter(None, (profile.notes, unconfirmed)))

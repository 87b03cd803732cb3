"""What the owner is told of a battery."""

import json
import zlib
from collections.abc import Iterator

from ...control.config import ControlConfig
from ...support.notices import Notice, Problem
from .unit import Unit

_OF_THE_LEVEL = {
    "unavailable": Notice("no_level", patience=900),
    "impossible": Notice("impossible_level", patience=120),
    "frozen": Notice("frozen_level"),
}
_OF_COMMANDS = {
    "command_failed": Notice("command_failed", patience=120),
    "command_ignored": Notice("command_ignored"),  # The controller has been patient already.
}
_NOT_RELEASED = Notice("not_released", outlives=True)
_LATER_FIELDS = ("profile", "anchor", "profile_modes", "rated_kw")


def problems_of(unit: Unit) -> Iterator[Problem]:
    """Yield what is wrong with it now."""
    subject = unit.setup.subentry_id or ""
    if trouble := unit.reading.level_problem:
        level_entity = unit.setup.sensors.level_entity
        yield Problem(_OF_THE_LEVEL[trouble], subject, {"entity_id": level_entity})
    if problem := unit.controller.problem:
        yield Problem(_OF_COMMANDS[problem], subject, {"cause": unit.controller.cause})


def left_behind(unit: Unit) -> Problem:
    """Return the warning that it may be stuck, which stays if its commands go somewhere else."""
    return Problem(_NOT_RELEASED, _wiring(unit.setup.control), name=unit.setup.name)


def _wiring(control: ControlConfig) -> str:
    """Return a short name for what the commands go to."""
    targets = control.as_dict() | {"dwell_minutes": 0, "repeat_minutes": 0}
    # Notices outlive an upgrade, so the fields that later releases added count only if set.
    targets = {key: it for key, it in targets.items() if it or key not in _LATER_FIELDS}
    return f"{zlib.crc32(json.dumps(targets, sort_keys=True).encode()):08x}"

"""Why a load runs or waits, in terms that a sensor can show."""

from enum import StrEnum


class LoadReason(StrEnum):
    """Why a load runs or waits."""

    CHEAP = "cheap"
    SOLAR = "solar"
    DEADLINE = "deadline"
    """Its slack is used up."""
    TOO_LATE = "too_late"
    """The deadline cannot be met."""
    AT_ONCE = "at_once"
    RUNNING = "running"
    LEAST_ON = "least_on"
    LEAST_OFF = "least_off"
    WAITING = "waiting"
    NOT_YET = "not_yet"
    NO_ROOM = "no_room"
    """Under the import limit or the peak cap."""
    DONE = "done"
    NO_PLAN = "no_plan"

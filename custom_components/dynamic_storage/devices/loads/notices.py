"""What the owner is told of loads."""

from ...support.notices import Notice

OF_COMMANDS = {
    # Some chargers take no command until the car draws.
    "command_failed": Notice("load_command_failed", patience=600),
    "command_ignored": Notice("load_command_ignored"),
}
NOT_RELEASED = Notice("load_not_released", outlives=True)
# A plan finds a load late for as long as a kettle takes its room.
LATE = Notice("load_late", patience=300, is_warning=True)
NOT_TAKING = Notice("load_not_taking", is_warning=True)
PLUG_LOST = Notice("load_plug_lost", is_warning=True)
LEFT_ARMED = Notice("load_left_armed", is_warning=True)
LEFT_ARMED_FOR_GOOD = Notice("load_left_armed", is_warning=True, outlives=True)

"""What a load that can pause was last told, and its least times."""

from .command import FREE, PAUSED, LoadCommand, at_amps
from .config import FlexibleConfig

# A wish for less current is followed once it is this much lower. A limit cuts through the gate.
LEAST_DROP = 0.3
LEAST_RAISE_AMPS = 2


class Switching:
    """An instant of 0 is long ago: nothing waits for what we did not switch ourselves."""

    def __init__(self, config: FlexibleConfig) -> None:
        self.told: LoadCommand | None = None
        """None while it is left to its owner."""
        self.told_at = 0.0
        self.switched_at = 0.0
        self.amps: int | None = None
        """The current that is set, also during a pause. None is the owner's."""
        self.amps_set_at = 0.0
        self.is_starting = False
        """It was told to end a pause, and has not been seen to."""
        self.is_taken_over = False
        """The command is from before the entry started, and there has been no decision since."""
        self._config = config

    @property
    def runs(self) -> bool:
        """Whether it was told to run."""
        return self.told is not None and self.told != PAUSED

    @property
    def is_paused(self) -> bool:
        """Whether it was told to pause."""
        return self.told == PAUSED

    @property
    def is_free(self) -> bool:
        """Whether nothing of ours holds it back."""
        return self.told in (None, FREE)

    def must_rest(self, now: float) -> bool:
        """Tell whether its least time off is still running."""
        return self.is_paused and 0 <= now - self.switched_at < 60 * self._config.least_off_minutes

    def may_change_current(self, now: float) -> bool:
        """Tell whether the least time between two currents is over."""
        return not 0 <= now - self.amps_set_at < 60 * self._config.current_minutes

    def steadied(self, wanted: LoadCommand, now: float, *, exactly: bool) -> LoadCommand:
        """Return the current that is set, unless it is time for the wanted one and worth it."""
        standing = at_amps(self.amps)
        if not self.may_change_current(now):
            return standing
        if exactly or not self.runs or wanted.amps is None:
            return wanted
        amps = self.amps or self._config.most_amps
        is_near = (1 - LEAST_DROP) * amps < wanted.amps < amps + LEAST_RAISE_AMPS
        return standing if is_near else wanted

    def note(self, command: LoadCommand, now: float, *, is_on: bool) -> None:
        """Take what it is about to be told."""
        if command == self.told:
            return
        was_running = is_on if self.told is None else self.runs
        if was_running == (command == PAUSED):
            self.switched_at = self.told_at = now
            self.is_starting = not was_running
        if command != PAUSED and command.amps != self.amps:
            self.amps = command.amps
            self.amps_set_at = self.told_at = now
        self.told = command

    def note_hand(self, now: float, *, started: bool) -> None:
        """Take a switching that the owner has made."""
        self.told = at_amps(self.amps) if started else PAUSED
        self.switched_at = self.told_at = now
        self.is_starting = False

    def hurry(self) -> None:
        """Let the next command wait for no least time."""
        self.switched_at = self.amps_set_at = 0.0

    def forget(self) -> None:
        """Note that it has its owner's settings back."""
        self.told = self.amps = None
        self.is_starting = self.is_taken_over = False
        self.hurry()

    def restore(self, switched: tuple[bool, float] | None, amps_set_at: float) -> None:
        """Take over the command that stood as the entry stopped."""
        if switched:
            is_paused, self.switched_at = switched
            self.told = PAUSED if is_paused else FREE
            self.amps_set_at = amps_set_at
            self.is_taken_over = True

    def take_current(self, amps: int | None) -> None:
        """Complete that with the worker's current, which is on disk after each change."""
        self.amps = amps
        if self.runs:
            self.told = at_amps(amps)

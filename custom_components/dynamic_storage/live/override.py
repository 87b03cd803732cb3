"""What the owner has asked for: Control on or off, and a mode in place of the planner's."""

from dataclasses import dataclass, replace
from typing import Self

from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN
from ..engine.battery import Mode
from ..engine.encoding import Versioned
from ..home.readings import HomeReading
from .settings import EntrySettings

# Percentages that name the reserve or the ceiling come out a hair beyond them in kWh.
ROUNDING_KWH = 1e-6
CLOCK_SLACK_SECONDS = 60


def _refusal(key: str, **details: str) -> ServiceValidationError:
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=details
    )


@dataclass(frozen=True)
class Override:
    """Without a target, charging stops at the ceiling and discharging at the reserve."""

    mode: Mode
    since: int
    until: int
    target_kwh: float | None

    def on_share(self, share: float) -> Self:
        """Return it for a share of the capacity, when some batteries are away: percent is kept."""
        if self.target_kwh is None:
            return self
        return replace(self, target_kwh=self.target_kwh * share)

    def is_over(self, now: float) -> bool:
        """Tell whether its time is up. A clock set back to before it began must not stretch it."""
        return not self.since - CLOCK_SLACK_SECONDS <= now < self.until

    def check(self, settings: EntrySettings, reading: HomeReading, *, control: bool) -> None:
        """Raise a translated error if this could not be carried out."""
        battery = settings.battery
        if not (control or settings.control.advice_only):
            raise _refusal("override_control_off")
        if reading.level_kwh is None:
            raise _refusal("override_no_level", entity_id=settings.home.level_entity)
        if self.mode not in battery.modes:
            offered = ", ".join(sorted(battery.modes))
            raise _refusal("override_mode_not_set_up", mode=self.mode.value, modes=offered)
        lowest, highest = battery.reserve_kwh - ROUNDING_KWH, battery.top_kwh + ROUNDING_KWH
        if self.target_kwh is not None and not lowest <= self.target_kwh <= highest:
            raise _refusal(
                "override_target_out_of_range",
                reserve=f"{100 * battery.reserve_kwh / battery.capacity_kwh:g}",
                ceiling=f"{100 * battery.top_kwh / battery.capacity_kwh:g}",
            )


@dataclass(frozen=True)
class StoredOwner(Versioned):
    """The owner's word on disk."""

    enabled: bool
    override: Override | None
    use_learnt: bool = True


@dataclass
class Owner:
    """The owner's word, which outlives a restart."""

    control: bool = False
    override: Override | None = None
    use_learnt: bool = True
    """Whether plans use the batteries' learnt figures."""

    @property
    def kept(self) -> StoredOwner:
        """What outlives a restart."""
        return StoredOwner(self.control, self.override, self.use_learnt)

    @kept.setter
    def kept(self, kept: StoredOwner) -> None:
        self.control = kept.enabled
        self.override = kept.override
        self.use_learnt = kept.use_learnt

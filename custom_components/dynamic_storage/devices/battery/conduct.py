"""What the other batteries must reckon with when one does not do its part."""

import math

from ...control.command import Command
from ...control.verdict import Witness
from ...engine.battery import NORMAL_MODE, Battery, Mode
from ...engine.choices import RESTING
from ...engine.series import HOUR
from ...home.readings import SLOWEST_POWER_SECONDS, HomeReading, Sample
from .behaviour import CLEAR_KW, NOISE_KW
from .controller import Controller

# A power that is reported this long after a command shows what came of it.
SETTLED_SECONDS = 60
# A battery in the lead that stands still for so long, under a load, gives nothing.
STILL_SECONDS = 3 * 60
# Of the capacity: a change that a level in whole percents is sure to show.
CLEAR_SHARE = 0.03
RETRY_SECONDS = 6 * HOUR


class Conduct:
    """Call `observe` before each round of wishes."""

    def __init__(self, controller: Controller) -> None:
        self.stray_mode: Mode | None = None
        """The mode that it is taken to be in, while it does not follow its commands."""
        self.excess_kw = 0.0
        """What it charges beyond a power that never reached it."""
        self._controller = controller
        self._delivered: Command | None = None
        self._lowest_kwh = 0.0
        self._highest_kwh = math.inf
        """The bounds of its level, which drift apart while it is out of sight."""
        self._may_give = self._may_take = self._covers = True
        self._at = math.inf
        self._shown_kwh = math.nan
        self._still_seconds = self._unanswered_kwh = 0.0
        self._failed: tuple[float, float] | None = None
        """When it was found to give nothing, and at what level."""

    @property
    def gives_nothing(self) -> bool:
        """Whether it has had the lead and left the house to the grid."""
        return self._failed is not None

    @property
    def may_be_giving(self) -> bool:
        """Whether it has yet to show that it has stopped covering the house."""
        return self._covers and self._may_give

    @property
    def stuck_kw(self) -> float:
        """The power of a charge that could not be ended."""
        is_stuck = self.stray_mode is Mode.CHARGE and self._may_take
        return self._delivered.power_kw if self._delivered and is_stuck else 0.0

    def clashes_with(self, mode: Mode) -> bool:
        """Tell whether it would feed another battery in this mode, or be fed by it."""
        stray = self.stray_mode
        if stray is None or mode in RESTING:
            return False
        if mode is Mode.CHARGE:
            return stray in (NORMAL_MODE, Mode.EXPORT) and self._may_give
        if mode is Mode.EXPORT:
            return stray in (NORMAL_MODE, Mode.HOLD, Mode.CHARGE) and self._may_take
        return bool(self.stuck_kw)

    def observe(
        self, reading: HomeReading, battery: Battery, net_kw: float | None, now: float
    ) -> None:
        """Take its reading, and the house's load less solar."""
        seconds = min(max(now - self._at, 0), HOUR)
        self._at = now
        sending = self._controller.sending
        if sending.stands:
            self._delivered = sending.sent
        if sending.sent is None:
            self._covers = True
        elif sending.mode and self._controller.read_back is not False:
            self._covers = sending.mode in (NORMAL_MODE, Mode.EXPORT)
        self._bound_level(reading.level_kwh, battery, net_kw, seconds)
        self.stray_mode = self._stray_mode(reading, now)
        self.excess_kw = self._excess_kw(reading.sample, now)
        self._watch_supply(reading.sample, battery, net_kw, seconds)

    def _excess_kw(self, sample: Sample, now: float) -> float:
        sent = self._controller.sending.sent
        if not sent or sent.mode is not Mode.CHARGE or not self._controller.writer.lacks_a_write():
            return 0.0
        excess_kw = (self._settled_kw(sample, now) or 0.0) - sent.power_kw
        return excess_kw if excess_kw > NOISE_KW else 0.0

    def _settled_kw(self, sample: Sample, now: float) -> float | None:
        """Return its power, if that was reported long enough after the last command."""
        is_settled = sample.battery_age < now - self._controller.sending.sent_at - SETTLED_SECONDS
        return sample.battery_kw if is_settled else None

    def _bound_level(
        self, level_kwh: float | None, battery: Battery, net_kw: float | None, seconds: float
    ) -> None:
        if level_kwh is not None:
            self._lowest_kwh = self._highest_kwh = level_kwh
        elif self.stuck_kw:
            self._lowest_kwh += self.stuck_kw * battery.level_per_kwh_in * seconds / HOUR
            self._highest_kwh = math.inf
        else:
            net_kwh = (net_kw or 0.0) * seconds / HOUR
            self._lowest_kwh -= max(net_kwh, 0)
            self._highest_kwh += max(-net_kwh, 0)
        band_kwh = CLEAR_SHARE * battery.capacity_kwh
        self._may_give = self._highest_kwh > battery.reserve_kwh + band_kwh
        self._may_take = self._lowest_kwh < battery.capacity_kwh - band_kwh

    def _stray_mode(self, reading: HomeReading, now: float) -> Mode | None:
        controller, sample = self._controller, reading.sample
        sending = controller.sending
        sent = sending.sent
        shown_kw = self._settled_kw(sample, now)
        must_not_give = sent is not None and sent.mode in (*RESTING, Mode.CHARGE)
        if must_not_give and shown_kw is not None and shown_kw < -CLEAR_KW:
            return NORMAL_MODE
        against = sending.verdict.disagreeing
        if sent and sent.mode is Mode.CHARGE:
            # One that takes nothing harms no other, and a new attempt needs its time.
            has_had_time = now - sending.sent_at > SETTLED_SECONDS
            against = against & {Witness.ENTITIES} if has_had_time else frozenset()
        if sent and sending.attempts(sent.mode) and against:
            still_charges = sent.mode is not Mode.CHARGE and (sample.battery_kw or 0) > CLEAR_KW
            return Mode.CHARGE if still_charges else NORMAL_MODE
        is_in_trouble = controller.problem is not None or reading.level_kwh is None
        does_as_wished = sending.mode is controller.wish.command.mode
        if does_as_wished or not is_in_trouble:
            return None
        return self._delivered.mode if self._delivered else NORMAL_MODE

    def _watch_supply(
        self, sample: Sample, battery: Battery, net_kw: float | None, seconds: float
    ) -> None:
        if (level_kwh := sample.level_kwh) is None:
            return
        band_kwh = CLEAR_SHARE * battery.capacity_kwh
        if self._failed:
            at, at_kwh = self._failed
            if abs(level_kwh - at_kwh) >= band_kwh or self._at - at >= RETRY_SECONDS:
                self._failed = None
            return
        leads = self._controller.wish.decided and self._controller.wish.command.is_normal
        has_power = sample.battery_kw is not None and sample.battery_age <= SLOWEST_POWER_SECONDS
        moves = (
            abs(sample.battery_kw or 0) > NOISE_KW if has_power else level_kwh != self._shown_kwh
        )
        self._shown_kwh = level_kwh
        if not leads or moves:
            self._still_seconds = self._unanswered_kwh = 0.0
        elif net_kw is not None and net_kw >= CLEAR_KW:
            self._still_seconds += seconds
            self._unanswered_kwh += net_kw * seconds / HOUR
        by_power = has_power and self._still_seconds - sample.battery_age >= STILL_SECONDS
        by_level = self._unanswered_kwh >= band_kwh and self._still_seconds >= SLOWEST_POWER_SECONDS
        if by_power or by_level:
            self._failed = self._at, level_kwh
            self._still_seconds = self._unanswered_kwh = 0.0

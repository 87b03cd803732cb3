"""No command sets a new peak above the cap, and no wrong sensor sets one at all."""

from collections import deque, namedtuple

from ..clock import HOUR, MINUTE
from ..home import BEAT
from .rule import Rule, Wrong, misled_about_flows, uncontrolled_kw

SHARE = 1.05
MARGIN_KW = 0.15
URGENT = ("deadline", "too_late")

Look = namedtuple("Look", "at cap_kw house_kw ours_kw excused")


def _number(text):
    try:
        return float(text)
    except TypeError, ValueError:
        return None


class Peaks(Rule):
    name = "peaks"

    def __init__(self, home):
        super().__init__(home)
        self._looks = deque(maxlen=2 * HOUR // BEAT)
        self._cap_kw = None
        self._shown_kw = 0.0
        self._doubted_kw = None

    def look(self):
        home = self.home
        if not home.grid.charge:
            return
        while home.grid.intervals:
            yield from self._judge(*home.grid.intervals.pop())
        # Without a price there may be no cap to show, and the last one holds.
        self._cap_kw = _number(self.host.shows("sensor.peak_cap")) or self._cap_kw
        ours = [it for it in home.devices.values() if it.sheddable_kw()]
        ours_kw = sum(it.sheddable_kw() for it in ours)
        excused = not home.controlled_for(5 * MINUTE) or any(map(self._may_pass, ours))
        self._looks.append(Look(home.now, self._cap_kw, uncontrolled_kw(home), ours_kw, excused))
        yield from self._shown_peak()

    def _may_pass(self, device):
        home = self.home
        if not device.in_reach or home.lately("owner", 5 * MINUTE, {"batteries"}):
            return True
        if not (device.has_deadline and device.run):
            return False
        # A load that is just plugged in draws before it can be seen.
        is_new = home.now - device.run.since < home.seeing_seconds + device.answer_seconds + MINUTE
        if is_new or device.run.hurried:
            return True
        return device.shows("reason") in URGENT and not self._fits_under_the_cap(device)

    def _fits_under_the_cap(self, load):
        """Tell whether all that is missing could come in time, with half of the room to spare."""
        home = self.home
        room_kw = (self._cap_kw or 0) - max(home.house_kw, 2 * home.house.base_kw)
        missing_kwh = sum(it.missing_kwh for it in home.loads if it.run)
        hours = (load.run.deadline - home.now) / HOUR - 0.5
        return room_kw > load.least_kw and min(room_kw, load.full_kw) * hours > 2 * missing_kwh

    def _judge(self, since, mean_kw, paid_kw):
        home = self.home
        looks = [it for it in self._looks if it.at >= since]
        if not looks or not home.grid.counts(since) or any(it.excused for it in looks):
            return
        if looks[0].cap_kw is None or misled_about_flows(home, home.now - since + 5 * MINUTE):
            return
        allowed_kw = max(paid_kw, *(it.cap_kw for it in looks))
        # What the house added meanwhile may have come too late to be made up for.
        known = [it for it in self._looks if since - home.seeing_seconds <= it.at <= since + BEAT]
        known_kw = min(it.house_kw for it in known)
        added_kw = sum(max(it.house_kw - known_kw, 0) for it in looks) / len(looks)
        ours_kw = sum(it.ours_kw for it in looks) / len(looks)
        if min(mean_kw - added_kw - SHARE * allowed_kw, ours_kw - MARGIN_KW) > MARGIN_KW:
            yield Wrong("a new peak above the cap", 0, f"{mean_kw:.2f} kW over {allowed_kw:.2f}")

    def _shown_peak(self):
        home = self.home
        shown_kw = _number(self.host.shows("sensor.month_peak"))
        if shown_kw is None:
            return
        if shown_kw > self._shown_kw:
            # Time that was not seen is counted with caution.
            self._doubted_kw = None if home.lately("stops", 2 * HOUR) else shown_kw
        self._shown_kw = shown_kw
        if shown_kw == self._doubted_kw and shown_kw > 1.15 * home.grid.paid_kw + 0.5:
            details = f"{shown_kw:.2f} kW for {home.grid.paid_kw:.2f}"
            yield Wrong("the month's peak is shown too high", HOUR, details)

"""Spain's regulated price (PVPC): an attribute for each hour of today, and of tomorrow."""

import re
from datetime import datetime, time, timedelta

from homeassistant.util import dt as dt_util

from ...engine.series import HOUR
from ..rows import from_spans, number
from ..source import Quotes
from .listed import ListSensor

_HOUR = re.compile(r"price_(next_day_)?([01]\d|2[0-3])h(_d)?")


class Pvpc(ListSensor):
    """The hour that the clocks repeat ends in `_d`. The injection price has the same form."""

    title = "PVPC"
    notice = 4 * HOUR

    def recognised(self) -> bool:
        """Tell by the attributes."""
        return "price_00h" in self.entity.attributes

    def read(self, held: Quotes, now: float) -> Quotes:
        """Return the prices of the day on which the attributes were written, and of the next."""
        state = self.entity.available_state()
        written, zone = dt_util.as_local(state.last_updated).date(), dt_util.get_default_time_zone()
        spans, begun = [], set()
        for name, price in state.attributes.items():
            if not (match := _HOUR.fullmatch(str(name))):
                continue
            day, hour = written + timedelta(days=bool(match[1])), int(match[2])
            # On the Canaries, yesterday's last hour lingers, and comes before midnight's.
            if hour == 0:
                begun.add(day)
            start = datetime.combine(day, time(hour, fold=bool(match[3])), zone).timestamp()
            if day in begun and datetime.fromtimestamp(start, zone).hour == hour:
                spans.append((start, start + HOUR, number(price)))
        return Quotes(from_spans(spans, self.entity.scale()))

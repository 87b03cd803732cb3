"""While nothing goes on, the integration's minute timer rings only every five minutes.

That timer takes most of a run's time. All other timers and all sensors keep their pace.
"""

from .clock import HOUR, MINUTE

TICK_SECOND = 5
DOZE_SECONDS = 5 * MINUTE


def doze(home, judge):
    """Call it on each full minute."""
    loop = home.host.loop
    if loop and home.now % DOZE_SECONDS and not judge.suspects and _is_calm(home):
        loop.postpone(home.now + TICK_SECOND, MINUTE)


def _is_calm(home):
    news = [home.control_since, *(it.commanded_at for it in home.devices.values())]
    news += [it.until if it.until <= home.now else it.since for it in home.episodes[-10:]]
    news += [it.run.since for it in home.loads if it.run]
    if home.now - max(news) < DOZE_SECONDS or home.control is None:
        return False
    if any(it.run and not it.done and it.spare_seconds < HOUR for it in home.loads):
        return False
    if any(it.kw and it.pauses and it.run and 0 < it.needed_seconds < 600 for it in home.loads):
        return False
    return not (home.grid.charge and any(it.sheddable_kw() for it in home.devices.values()))

"""The owner's hand wins, at a device and on the Control switch."""

from ..clock import DAY, MINUTE
from ..devices.battery import FORCED
from ..home import BEAT
from .rule import GRACE_SECONDS, Rule, Wrong, uncontrolled_kw

CUT_IN_SECONDS = 30


class Hand(Rule):
    name = "hand"

    def look(self):
        home = self.home
        for episode in home.lately("hand", 30 * MINUTE):
            yield from self._after_a_hand(home.devices[episode.target], episode)
        if home.control is False and not self._is_testing():
            for device in home.devices.values():
                yield from self._with_control_off(device)
        if home.control is False and home.wants_control and self._was_restarted():
            yield Wrong("a restart turns Control off")

    def _was_restarted(self):
        home = self.home
        forgetful = home.lately("store disk", 3 * DAY) or home.lately("owner", 3600, {"control"})
        return home.lately("stops", BEAT) and not (forgetful or home.winding_down)

    def _is_testing(self):
        tests = self.home.lately("owner", 45 * MINUTE, {"batteries"})
        return any(it.kind == "battery test" for it in tests)

    def _just_sent(self, device):
        return [it for it in device.commands[-6:] if it.at > self.home.now - BEAT]

    def _after_a_hand(self, load, episode):
        home = self.home
        if not load.run or load.run.since > episode.since or not home.controlled_for(GRACE_SECONDS):
            return
        for command in self._just_sent(load):
            if command.setting is not load.switch:
                continue
            if not command.value and command.at < episode.until and self._fits(load):
                yield Wrong(f"{load.name} is switched off against the owner's hand")
            if command.value and self._was_ended(load, episode, command.at):
                yield Wrong(f"{load.name} is switched on against the owner's hand")

    def _was_ended(self, load, episode, at):
        """Switching off what a limit has paused already leaves no trace for anyone to see."""
        sent = (it for it in load.commands if episode.since <= it.at <= episode.until)
        was_paused = any(it.setting is load.switch and not it.value for it in sent)
        return at > episode.until and not was_paused and load.shows("reason") == "by_hand"

    def _fits(self, load):
        """Tell whether no limit can be the reason to stop it."""
        home = self.home
        if home.grid.dimmed or home.lately("misleads limit", GRACE_SECONDS):
            return False
        all_kw = max(uncontrolled_kw(home), home.house_kw) + sum(it.full_kw for it in home.loads)
        stated_kw = 2 * load.full_kw * (load.spec.get("phases") != load.spec.get("true_phases"))
        return all_kw + stated_kw + 1 < home.grid.limit_kw("import")

    def _with_control_off(self, device):
        home = self.home
        off_for = home.now - home.control_since
        if off_for > 2 * MINUTE and device.handed_back_at_stop:
            for command in self._just_sent(device):
                if command.value != command.setting.owners and not command.setting.excused:
                    yield Wrong(f"{device.name} is commanded with Control off")
        forced = device.stores and device.mode in FORCED and device.online
        unheard = device.commanded_at < home.control_since - BEAT
        if forced and unheard and CUT_IN_SECONDS <= off_for < 2 * MINUTE:
            gone = any(it.kind in ("added anew", "offline") for it in home.lately("blocks", 120))
            if not gone and not home.lately("stops", 2 * MINUTE):
                yield Wrong(f"Control off does not reach {device.name} in time")

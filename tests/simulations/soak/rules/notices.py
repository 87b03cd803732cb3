"""Each notice has a trouble that explains it, and goes when that is long over."""

from ..clock import DAY, HOUR, MINUTE
from .rule import Rule, Wrong

# A notice's translation key: the tags of the troubles that explain it, and what it tells of.
# `unseen` is a stop that came too soon after a command for a slow device to show it.
# `end` is the end of the run, where Control goes off. `asked` is a level by a time.
# `due` is a load that has a deadline to meet, and `tight` one that may well be late.
NOTICES = {
    "no_price": ("prices", ""),
    "no_level": ("misleads", ""),
    "impossible_level": ("misleads", ""),
    "frozen_level": ("misleads inert", ""),
    "no_load": ("misleads", ""),
    "sign_reversed": ("", ""),
    "error": ("", ""),
    "side_error": ("", ""),
    "limit_lost": ("misleads", ""),
    "peak_cap_passed": ("owner hand due", ""),
    "solar_limit_no_effect": ("blocks inert misleads", ""),
    "invalid_settings": ("", ""),
    "command_failed": ("blocks disk", "setting"),
    "command_ignored": ("blocks inert misleads", "setting"),
    "not_released": ("blocks unseen", "setting"),
    "solar_limit_failed": ("blocks inert disk", "setting"),
    "solar_not_released": ("blocks unseen", "setting"),
    "load_command_failed": ("blocks disk", "setting load"),
    "load_command_ignored": ("blocks inert misleads", "setting load"),
    "load_not_released": ("blocks unseen", "setting load"),
    "load_late": ("tight", "load"),
    "load_left_armed": ("owner stops end", "load"),
    "load_not_taking": ("inert blocks misleads", "load"),
    "load_plug_lost": ("misleads", "load"),
    "switched_too_often": ("chatters blocks misleads", "load"),
    "level_missed": ("asked", ""),
    "sensor_impossible": ("misleads", ""),
    "sensor_lost": ("misleads", ""),
    "sensor_stuck": ("misleads", ""),
    "setting_lost": ("store", "setting"),
    "setting_not_returned": ("blocks unseen", "setting"),
    "solar_setting_lost": ("store", "setting"),
    "solar_setting_not_returned": ("blocks unseen", "setting"),
    "unwritten_store": ("disk", ""),
    "damaged_store": ("store", ""),
    "newer_store": ("store", ""),
}
RAISED_WITHIN_SECONDS = 45 * MINUTE
GONE_WITHIN_SECONDS = 5 * HOUR


def tells_of_a_setting(keys):
    return any("setting" in NOTICES.get(key, ("", ""))[1] for key in keys)


def tells_of_a_load(keys):
    return any("load" in NOTICES.get(key, ("", ""))[1] for key in keys)


class Notices(Rule):
    name = "notices"

    def __init__(self, home):
        super().__init__(home)
        self._known = set()

    def look(self):
        notices = self.host.notices
        for key in sorted(notices):
            if key not in NOTICES:
                yield Wrong(f"the notice {key} is not in the judge's table")
            elif key not in self._known and not self._is_explained(key, RAISED_WITHIN_SECONDS):
                yield Wrong(f"the notice {key} is false")
            elif "store" not in NOTICES[key][0] and not self._is_explained(
                key, GONE_WITHIN_SECONDS
            ):
                yield Wrong(f"the notice {key} stays", GONE_WITHIN_SECONDS)
        self._known = set(notices)

    def _is_explained(self, key, seconds):
        home = self.home
        tags = NOTICES[key][0]
        if home.lately(tags, seconds) or ("store" in tags and home.lately("store", DAY)):
            return True
        if "unseen" in tags and home.lately("stops", seconds):
            return any(it.spec["link"]["poll_seconds"] or it.stores for it in home.devices.values())
        if "end" in tags:
            return home.winding_down
        if "asked" in tags:
            return any(it.kind == "charge by" for it in home.lately("owner", DAY))
        if "due" in tags:
            return any(it.run for it in home.loads)
        return "tight" in tags and any(self._is_tight(it) for it in home.loads if it.run)

    def _is_tight(self, load):
        home = self.home
        others_kw = sum(it.full_kw for it in home.loads) + 2 * home.house.kw_at(home.now)
        crowded = others_kw > home.grid.limit_kw("import")
        upset = home.lately("blocks inert misleads stops limit hand", home.now - load.run.since)
        return crowded or upset or load.spare_seconds < load.needed_seconds + HOUR

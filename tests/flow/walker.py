"""A user who types, clears and goes back at random, and remembers what was typed last."""

from collections import Counter

from .walk_values import BY_SUBENTRY, OFFERED, VALUES

MOST_SCREENS = 300
# Clearing these changes nothing while they show their default, and is refused otherwise.
NEVER_EMPTY = {
    *("multiplier", "export", "export_multiplier", "dwell_minutes", "top_days", "billing_day"),
    *("charge_kw", "discharge_kw", "efficiency_percent", "reserve_percent", "ceiling_percent"),
    *("wear_cost", "strategy", "training_days", "dimmed_kw", "phases", "volts"),
    *("current_minutes", "least_on_minutes", "least_off_minutes", "site_id"),
}
# Another answer to one of these is about something else, so what was typed for the old one goes.
CHOICES = {
    ("user", "battery"): (
        *("home", "switches", "select", "modes", "actions", "battery"),
        *("summary", "loads_summary"),
    ),
    ("user", "kind"): ("prices", "summary", "loads_summary"),
    ("device", "device"): ("need", "drive", "appliance"),
}
FORKS = ("battery", "kind", "method")
NOT_ANSWERS = {"back", "confirm", "change"}


def plain(value):
    """Nothing, 0, off and an empty list are stored alike."""
    return value or None


class Walker:
    def __init__(self, dialog, random):
        self.dialog, self.random = dialog, random
        self.seen = Counter()
        """How often each flow has shown each step."""
        self._chosen = Counter()

    async def walk(self, subentry_type=None):
        """Go through the open flow to its end. Return the last answers by step, the newest last."""
        dialog, self._typed = self.dialog, {}
        self._values = VALUES | BY_SUBENTRY.get(subentry_type, {})
        for _ in range(MOST_SCREENS):
            if not dialog.step:
                return self._typed
            self.seen[dialog.flow, dialog.step] += 1
            if options := dialog.result.get("menu_options"):
                await dialog.choose(self._least_chosen(options))
            else:
                self._check_filled_in()
                await self._fill_in()
        raise AssertionError(f"stuck at {dialog.step}: {dialog.errors}")

    def _least_chosen(self, options):
        """So that a few walks reach every option."""
        keys = [(self.dialog.flow, self.dialog.step, it) for it in options]
        key = min(keys, key=lambda it: (self._chosen[it], self.random.random()))
        self._chosen[key] += 1
        return key[-1]

    def _check_filled_in(self):
        dialog = self.dialog
        if dialog.step == "pick":
            return  # Who comes back to it has thought better of doing it by hand.
        for name, typed in self._typed.get(dialog.step, {}).items():
            if name in dialog.fields and name != "token":  # A stored token is never shown.
                assert plain(dialog.filled_in.get(name)) in typed, (dialog.step, name)

    async def _fill_in(self):
        dialog, chance = self.dialog, self.random.random
        shown, step = dialog.filled_in, dialog.step
        is_questioned = "confirm" in dialog.fields
        answers = {}
        hidden = dialog.hidden
        for name in sorted(dialog.fields.keys() - NOT_ANSWERS):
            values, value = self._values_for(name), shown.get(name)
            if name in hidden:
                answers[name] = value
                continue
            if name in FORKS and step not in self._typed:
                value = self._least_chosen(values)
            elif dialog.errors and not is_questioned:
                value = values[0] if chance() < 0.6 else value
            elif not is_questioned and chance() < 0.3:
                value = self.random.choice(values)
            answers[name] = (
                values[0] if value is None and dialog.fields[name]["required"] else value
            )
        self._remember(step, answers, shown)
        moves = {"confirm": True, "back": chance() < 0.25}
        if "change" in dialog.fields:
            moves["change"] = (
                self.random.choice(self._values_for("change")) if chance() < 0.6 else None
            )
        await dialog.submit(**answers, **moves)

    def _values_for(self, name):
        values = self._values.get((self.dialog.step, name)) or self._values[name]
        select = self.dialog.fields[name]["selector"].get("select", {})
        offered = [it["value"] if isinstance(it, dict) else it for it in select.get("options", ())]
        if values == OFFERED:
            return offered[::-1]  # The last is for doing it by hand, which is always possible.
        if select.get("multiple") and offered:
            return [it for it in values if set(it or ()) <= set(offered)]
        return values

    def _remember(self, step, answers, shown):
        before = self._typed.pop(step, {})
        for (at, name), steps in CHOICES.items():
            if at == step and answers[name] != shown.get(name):
                self._typed = {it: typed for it, typed in self._typed.items() if it not in steps}
        if step == "found":  # It brings its own sensors.
            self._typed.pop("home", None)
        if step == "switches" and not answers["discharge_switch"]:
            answers = {name: it for name, it in answers.items() if not name.endswith("effect")}
        self._typed[step] = {}
        for name, value in answers.items():
            stays = value is None and name in NEVER_EMPTY
            typed = [plain(value), *([plain(shown.get(name))] if stays else [])]
            if name == "token" and value is None:
                typed = before.get(name)
            if typed:
                self._typed[step][name] = [None] if value == " " else typed

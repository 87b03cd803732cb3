"""Tells the owner in plain words what the battery test found."""

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_translations

from ...const import DOMAIN
from ...support.notices import Notice, Problem, as_code, as_name, issue_id
from .config import BatterySetup
from .pool import Batteries
from .tester import Tester
from .trial import Outcome

SIGN_REVERSED = Notice("sign_reversed")


async def async_report(
    hass: HomeAssistant, entry: ConfigEntry, batteries: Batteries, tester: Tester
) -> None:
    """Show that the test is running, or its results; and offer to correct a reversed sign."""
    language, texts = hass.config.language, dict[str, str]()
    for category in ("entity", "exceptions"):
        texts |= await async_get_translations(hass, language, category, [DOMAIN])

    def text(key: str) -> str:
        return texts[f"component.{DOMAIN}.{key}"]

    def message(key: str) -> str:
        return text(f"exceptions.test_{key}.message")

    lines = [message("running")] if tester.running else []
    for unit in () if tester.running else batteries.units:
        outcomes = tester.outcomes(unit)
        found = set(outcomes.values())
        if len(batteries.units) > 1:
            lines.append(f"\n**{as_name(unit.setup.name or entry.title)}**\n")
        for mode, outcome in outcomes.items():
            name = text(f"entity.sensor.decision.state.{mode}")
            lines.append(f"- **{name}**: {text(f'entity.sensor.battery_test.state.{outcome}')}")
        for outcome in Outcome:
            if outcome in found and (outcome is not Outcome.WORKS or len(found) == 1):
                lines.append(f"\n{message(outcome).format(cause=as_code(unit.controller.cause))}")
        _offer_sign_fix(hass, entry, unit.setup, wanted=tester.has_wrong_sign(unit))
    title = f"{as_name(entry.title)}: {text('entity.sensor.battery_test.name')}"
    persistent_notification.async_create(hass, "\n".join(lines), title, _notification_id(entry))


@callback
def async_review_report(
    hass: HomeAssistant, entry: ConfigEntry, batteries: Batteries, tester: Tester
) -> None:
    """After a start, offer again to correct a sign, or take back the report once it is right."""
    for unit in batteries.units:
        _offer_sign_fix(hass, entry, unit.setup, wanted=tester.has_wrong_sign(unit))
    reported = {step.outcome for steps in tester.results.values() for step in steps.values()}
    if Outcome.SIGN_REVERSED in reported and tester.outcome is not Outcome.SIGN_REVERSED:
        async_dismiss_report(hass, entry)


@callback
def async_dismiss_report(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Take the notification away."""
    persistent_notification.async_dismiss(hass, _notification_id(entry))


def _notification_id(entry: ConfigEntry) -> str:
    return f"{entry.entry_id}_test"


def _offer_sign_fix(
    hass: HomeAssistant, entry: ConfigEntry, setup: BatterySetup, *, wanted: bool
) -> None:
    """Show the notice whose repair reverses the sign of a battery's power, or take it away."""
    its_id = issue_id(entry, Problem(SIGN_REVERSED, setup.subentry_id or ""))
    if not wanted:
        ir.async_delete_issue(hass, DOMAIN, its_id)
        return
    positive = not setup.sensors.charging_is_positive
    ir.async_create_issue(
        hass,
        DOMAIN,
        its_id,
        data={"entry_id": entry.entry_id, "subentry_id": setup.subentry_id, "positive": positive},
        is_fixable=True,
        severity=ir.IssueSeverity.WARNING,
        translation_key=SIGN_REVERSED.key,
        translation_placeholders={"name": as_name(setup.name or entry.title)},
    )

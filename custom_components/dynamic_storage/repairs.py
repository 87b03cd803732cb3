"""The one repair that can be made for the owner: reversing the sign of the battery's power."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, Any]
) -> RepairsFlow:
    """Return the flow for a notice of a reversed sign."""
    return ReverseSignFlow()


class ReverseSignFlow(RepairsFlow):
    """Asks, and then sets the sign that the test found."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> RepairsFlowResult:
        """Change the entry or its subentry, and reload it."""
        if user_input is None:
            issue = ir.async_get(self.hass).async_get_issue(DOMAIN, self.issue_id)
            shown = issue.translation_placeholders if issue else None
            return self.async_show_form(
                step_id="confirm", data_schema=probatio.Schema({}), description_placeholders=shown
            )
        found: Mapping[str, Any] = self.data or {}
        entries = self.hass.config_entries

        def corrected(data: Mapping[str, Any]) -> dict[str, Any]:
            return {**data, "home": data["home"] | {"charging_is_positive": found["positive"]}}

        if entry := entries.async_get_entry(found["entry_id"]):
            if found["subentry_id"] is None:
                entries.async_update_entry(entry, data=corrected(entry.data))
                entries.async_schedule_reload(entry.entry_id)
            elif subentry := entry.subentries.get(found["subentry_id"]):
                entries.async_update_subentry(entry, subentry, data=corrected(subentry.data))
        return self.async_create_entry(data={})

"""Set-up, reconfiguration, re-authentication and options: the order of the screens in flow/."""

from collections.abc import Mapping
from itertools import count
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    FlowType,
    OptionsFlowWithReload,
)
from homeassistant.core import callback

from .const import DOMAIN
from .flow.battery import BatterySteps
from .flow.first_battery import FirstBatterySteps
from .flow.form import Answers, as_text
from .flow.further import FurtherBatteryFlow
from .flow.links import page_link
from .flow.loads import ApplianceFlow, FlexibleLoadFlow
from .flow.peaks import PeakSteps
from .flow.pick import BY_HAND
from .flow.price_forms import TOKEN_FORM
from .flow.prices import refusing_price_errors
from .flow.set_up import SetUpSteps
from .flow.solar import SolarSteps
from .flow.weather import WeatherSteps
from .live.settings import DATA_PARTS, ENTRY_VERSION, OPTION_PARTS, has_battery
from .prices import SourceConfig, Tariff, async_probe

_TITLE = "Dynamic Storage"


class DynamicStorageConfigFlow(SetUpSteps, FirstBatterySteps, ConfigFlow, domain=DOMAIN):
    """Set-up walks through all topics; reconfiguration changes one."""

    VERSION = ENTRY_VERSION

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> DynamicStorageOptionsFlow:
        """Return the flow for an entry's options."""
        return DynamicStorageOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(
        cls, config_entry: ConfigEntry
    ) -> dict[str, type[ConfigSubentryFlow]]:
        """Return the flows for loads, and for a further battery."""
        loads: dict[str, type[ConfigSubentryFlow]] = {
            flow.kind.value: flow for flow in (FlexibleLoadFlow, ApplianceFlow)
        }
        return loads | ({"battery": FurtherBatteryFlow} if has_battery(config_entry) else {})

    @property
    @override
    def entry(self) -> ConfigEntry | None:
        """The entry that is being reconfigured."""
        return self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask which connection to change."""
        topics = ["source", "home", "control" if self.has_battery else "add_battery"]
        return self.async_show_menu(step_id="reconfigure", menu_options=topics)

    @override
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Save a change at once; during set-up go on to the next topic."""
        if self.adds_battery and topic != "battery":
            return await self.async_go_on_adding(topic)
        if topic == BY_HAND:
            return await self.async_step_control()
        if entry := self.entry:
            return self.async_update_reload_and_abort(
                entry,
                data=self.updated(entry.data, DATA_PARTS),
                options=self.updated(entry.options, OPTION_PARTS),
                reason="battery_added" if self.adds_battery else "reconfigure_successful",
            )
        if topic != "summary":
            return await self.async_go_on(topic)
        self._async_abort_entries_match(self.accepted)
        return self.async_create_entry(
            title=self._free_title(),
            data=self.updated({}, DATA_PARTS),
            options=self.updated({}, OPTION_PARTS),
        )

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Link to the new entry's page. Without a battery, go on to the first load."""
        entry_id = result["result"].entry_id
        result["description_placeholders"] = {"page": page_link(self.hass, entry_id)}
        if self.first_load:
            flow = await self.hass.config_entries.subentries.async_init(
                (entry_id, self.first_load), context={"source": SOURCE_USER}
            )
            result["next_flow"] = FlowType.CONFIG_SUBENTRIES_FLOW, flow["flow_id"]
        return result

    def _free_title(self) -> str:
        taken = {entry.title for entry in self._async_current_entries()}
        titles = (f"{_TITLE} {number}" if number > 1 else _TITLE for number in count(1))
        return next(title for title in titles if title not in taken)

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """Start after the feed has refused the token."""
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for a new token."""
        result = await self.async_ask(
            "reauth_confirm", TOKEN_FORM, {}, user_input, self._async_accept_token
        )
        if shown := result.get("description_placeholders"):
            name = as_text(self._get_reauth_entry().title)
            result["description_placeholders"] = {**shown, "name": name}
        return result

    async def _async_accept_token(self, answers: Answers) -> ConfigFlowResult:
        entry = self._get_reauth_entry()
        source = SourceConfig.from_dict(entry.data["source"] | answers)
        # A plain tariff, so that trouble with an export entity cannot hold up a good token.
        with refusing_price_errors():
            await async_probe(self.hass, source, Tariff())
        return self.async_update_reload_and_abort(entry, data_updates={"source": source.as_dict()})


class DynamicStorageOptionsFlow(
    BatterySteps, PeakSteps, SolarSteps, WeatherSteps, OptionsFlowWithReload
):
    """Change the battery's figures, the tariff, peak charges, solar or the weather."""

    @property
    @override
    def entry(self) -> ConfigEntry:
        """The entry whose options these are."""
        return self.config_entry

    async def async_step_init(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask what to change."""
        topics = ["battery" if self.has_battery else "planning", "prices", "peaks", "solar"]
        return self.async_show_menu(step_id="init", menu_options=[*topics, "weather"])

    @override
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Save the change."""
        return self.async_create_entry(data=self.updated(self.entry.options, OPTION_PARTS))

"""A load for an entry: pick its device, if it is a known one, and confirm the form."""

from collections.abc import Mapping
from typing import ClassVar, override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import (
    ActionSelector,
    SelectSelector,
    TextSelector,
    TimeSelector,
)

from ..devices.loads.config import VERSION, FlexibleConfig, Kind, LoadConfig, Need
from ..devices.loads.devices import async_find_loads
from . import fits
from .form import Answers, Fields, Form, choice, entity, named_choice, number
from .load_checks import async_check_appliance, async_check_drive, check_need
from .retracing import RetracingSteps
from .subentries import SubentrySteps

_OTHER = "other"
# More than 32 A on one phase is rare, except where homes have 240 V between two wires.
_MOST_KW_ON_ONE_PHASE = 7.7
_SPLIT_PHASE_COUNTRIES = ("US", "CA")

_STATES = SelectSelector({"options": [], "custom_value": True, "multiple": True})
_STATUS = entity("binary_sensor", "sensor", "input_boolean", "input_select", "switch")
_ONLY_IF = entity("binary_sensor", "device_tracker", "input_boolean", "person", "switch")
_METERS: Fields = {
    "power_entity": entity("sensor", fits=fits.power),
    "energy_entity": entity("sensor", fits=fits.energy),
}
_NEED_FORM = Form(
    {
        "name": TextSelector(),
        "power_kw": number("kW", (0.05, 100)),
        "need": choice("need", Need, listed=True),
        "amount": number(),
        "ready_by": TimeSelector(),
        "present_entity": _STATUS,
    },
    {
        "presence": {"present_states": _STATES, "full_states": _STATES, "only_if_entity": _ONLY_IF},
        "level": {
            "level_entity": entity("sensor", "number", "input_number", fits=fits.level),
            "capacity_kwh": number("kWh", (1, 300)),
        },
        "meters": _METERS,
    },
    required={"name", "power_kw", "need", "amount", "ready_by"},
)
_DRIVE_FORM = Form(
    {"switch_entity": entity("switch", "input_boolean", "select", "input_select")},
    {
        "options": {"run_option": TextSelector(), "pause_option": TextSelector()},
        "actions": {"start_actions": ActionSelector(), "pause_actions": ActionSelector()},
        "current": {
            "current_entity": entity("number", "input_number", "select", "input_select"),
            "current_actions": ActionSelector(),
            "phases": number("", (1, 3), whole=True),
            "volts": number("V", (100, 400)),
            "current_minutes": number("min", (0, 60)),
        },
        "limits": {
            "least_on_minutes": number("min", (0, 240)),
            "least_off_minutes": number("min", (0, 240)),
        },
    },
    defaults={
        name: getattr(FlexibleConfig, name)
        for name in ("phases", "volts", "current_minutes", "least_on_minutes", "least_off_minutes")
    },
)
_APPLIANCE_FORM = Form(
    {
        "name": TextSelector(),
        "run_minutes": number("min", (1, 1440), usual=(10, 600)),
        "energy_kwh": number("kWh", (0.01, 100), usual=(0.05, 20)),
        "ready_by": TimeSelector(),
        "present_entity": _STATUS,
        "start_entity": entity("button", "input_button", "switch", "input_boolean", "script"),
    },
    {
        "presence": {"present_states": _STATES, "only_if_entity": _ONLY_IF},
        "actions": {"start_actions": ActionSelector()},
        "status": {"status_entity": _STATUS, "running_states": _STATES},
        "meters": _METERS,
    },
    required={"name", "run_minutes", "energy_kwh", "ready_by"},
)


class _LoadFlow(RetracingSteps, SubentrySteps):  # type: ignore[misc]
    kind: ClassVar[Kind]
    _device: str | None = None

    @property
    @override
    def stored(self) -> Mapping[str, Answers]:
        """The load that is being changed, as one part."""
        if not self.subentry_id:
            return {}
        subentry = self._get_reconfigure_subentry()
        return {"load": {**subentry.data, "name": subentry.title}}

    async def async_step_user(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Begin with the devices that can fill in the form."""
        return await self.async_step_device()

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Go through the load's screens again."""
        return await self.async_topic_done("device")

    async def async_step_device(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the known devices, if there are any."""
        if not (found := {it.key: it for it in async_find_loads(self.hass, self.kind)}):
            return await self.async_topic_done("device")

        async def accept(answers: Answers) -> ConfigFlowResult:
            if answers["device"] != self._device:
                picked = found.get(answers["device"])
                self.suggested["load"] = picked.answers if picked else {}
                self._device, self.accepted, self.drafts = answers["device"], {}, {}
            return await self.async_topic_done("device")

        labels = {key: it.name for key, it in found.items()} | {_OTHER: _OTHER}
        form = Form({"device": named_choice(labels, listed_as="load_device")}, required={"device"})
        return await self.async_ask(
            "device", form, {"device": self._device or next(iter(found))}, user_input, accept
        )

    @override
    def is_last(self, step_id: str) -> bool:
        """Tell whether a step's button reads "Submit"."""
        return step_id in ("drive", "appliance")

    def _save(self, answers: Answers) -> ConfigFlowResult:
        data = {name: it for name, it in answers.items() if it != []} | {"version": VERSION}
        return self.save(str(data.pop("name")), data)


class FlexibleLoadFlow(_LoadFlow):
    """Ask what a load that can pause needs, and then how it is driven."""

    kind = Kind.FLEXIBLE

    @override
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Go on from the device."""
        return await self.async_step_need()

    async def async_step_need(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the amount, the time and the sensors."""
        known = {"need": Need.ENERGY.value, "ready_by": LoadConfig.ready_by} | self.part("load")
        known = self.part("need") or known
        return await self.async_ask("need", _NEED_FORM, known, user_input, self._async_accept_need)

    async def _async_accept_need(self, answers: Answers) -> ConfigFlowResult:
        check_need(self, answers)
        self.accepted["need"] = answers
        return await self.async_step_drive()

    async def async_step_drive(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask how to start, pause and slow it."""
        known = self.part("load")
        if not self.subentry_id:
            split_phase = self.hass.config.country in _SPLIT_PHASE_COUNTRIES
            one_phase = split_phase or self.part("need")["power_kw"] <= _MOST_KW_ON_ONE_PHASE
            known = {"phases": 1 if one_phase else 3, "volts": 240 if split_phase else 230} | known
        return await self.async_ask(
            "drive", _DRIVE_FORM, known, user_input, self._async_accept_drive
        )

    async def _async_accept_drive(self, answers: Answers) -> ConfigFlowResult:
        load = self.up_to_date("load", self.part("need") | answers)
        check_need(self, load)  # An entity may have changed the amount.
        return self._save(await async_check_drive(self, load))


class ApplianceFlow(_LoadFlow):
    """Ask for an appliance's run, and for what arms and starts it."""

    kind = Kind.APPLIANCE

    @override
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Go on from the device."""
        return await self.async_step_appliance()

    async def async_step_appliance(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for all of it."""
        known = {"ready_by": LoadConfig.ready_by} | self.part("load")
        return await self.async_ask(
            "appliance", _APPLIANCE_FORM, known, user_input, self._async_accept
        )

    async def _async_accept(self, answers: Answers) -> ConfigFlowResult:
        await async_check_appliance(self, answers)
        return self._save(self.up_to_date("load", answers))

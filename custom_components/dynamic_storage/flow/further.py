"""A further battery for an entry: a subentry with its own sensors, controls and figures."""

from dataclasses import asdict
from typing import Any, cast, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigFlowResult,
    ConfigSubentryFlow,
)
from homeassistant.helpers.selector import BooleanSelector, TextSelector

from ..control.config import ControlConfig, ControlMethod
from ..home.checks import check_sensors
from ..home.config import HomeConfig
from ..live.settings import BatteryOptions
from . import fits
from .battery import CAPACITY, POWER
from .control import ControlSteps
from .doubts import level_doubts
from .form import Answers, Fields, Form, entity, number
from .found import control_of, figures_of, home_of, needs_rating
from .pick import BY_HAND, PickSteps
from .rivals import can_rest, refuse_second_driver
from .steps import CONTROL_STEPS, RefusedError

_FIGURES: Fields = {
    "capacity_kwh": CAPACITY,
    "charge_kw": POWER,
    "discharge_kw": POWER,
    "efficiency_percent": number("%", (30, 100)),
}
_SENSORS: Fields = {
    "level_entity": entity("sensor", "number", "input_number", fits=fits.level),
    "battery_power_entity": entity("sensor", fits=fits.power),
    "charging_is_positive": BooleanSelector(),
}


# The steps are typed for config flows, whose results differ from a subentry's in name only.
class FurtherBatteryFlow(PickSteps, ControlSteps, ConfigSubentryFlow):  # type: ignore[misc]
    """Pick the battery, confirm its figures and, for other brands, say how to drive it."""

    entry = None
    shares_a_plan = True
    _name = ""
    _asks_rating = False

    @property
    @override
    def subentry_id(self) -> str | None:
        """The battery that is being changed."""
        return self._reconfigure_subentry_id if self.source == SOURCE_RECONFIGURE else None

    async def async_step_user(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Begin with the supported batteries."""
        first = ControlConfig.from_dict(self._get_entry().data.get("control", {}))
        if first.advice_only or not can_rest(first):
            return self.async_abort(reason="first_cannot_rest")
        return await self.async_step_pick()

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Go through the battery's screens again."""
        subentry = self._get_reconfigure_subentry()
        self._name, self.suggested = subentry.title, dict(subentry.data)
        if self.part("control")["method"] == ControlMethod.PROFILE:
            self.accepted["control"] = self.part("control")
        return await self.async_step_battery()

    @override
    async def async_step_found(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Take what a supported battery knows of itself. The home's sensors stay the entry's."""
        found, home = self._picked, home_of(self._picked, {}, keep=False).as_dict()
        sums = {kind: it for kind, it in home.get("sums", {}).items() if kind == "battery_power"}
        self._name, self._asks_rating = found.name, needs_rating(found)
        self.suggested["home"] = {name: home[name] for name in _SENSORS} | {"sums": sums}
        self.suggested["battery"] = figures_of(found)
        self.accepted["control"] = control_of(found, {}).as_dict()
        return await self.async_step_battery()

    async def async_step_battery(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for its name, sensors and figures."""
        first = self._get_entry().data
        # An inverter takes another battery for part of the house, and so does a grid meter.
        seen = first["home"].get("load_includes_battery") or first["control"].get("profile")
        known = asdict(BatteryOptions(capacity_kwh=0)) | {"capacity_kwh": None}
        known |= {"name": self._name, "load_includes_battery": bool(seen)}
        fields = {"name": TextSelector(), **_SENSORS, "load_includes_battery": BooleanSelector()}
        fields |= _FIGURES | ({"rated_kw": POWER} if self._asks_rating else {})
        form = Form(fields, required={"name", "level_entity", "capacity_kwh", "rated_kw"})
        known |= self.part("home") | self.part("battery")
        return await self.async_ask("battery", form, known, user_input, self._async_accept_battery)

    async def _async_accept_battery(self, answers: Answers) -> ConfigFlowResult:
        sensors = {
            name: answers[name] for name in answers.keys() & {*_SENSORS, "load_includes_battery"}
        }
        home = HomeConfig.from_dict(sensors | {"sums": self.part("home").get("sums", {})})
        errors = check_sensors(self.hass, home, answers["capacity_kwh"])
        if home.load_includes_battery and not home.battery_power:
            errors["battery_power_entity"] = "battery_power_required"
        if errors:
            raise RefusedError(errors)
        if not (control := self.accepted.get("control")):
            for doubt in level_doubts(self.hass, answers["level_entity"]):
                self.question(*doubt)
        else:
            control["rated_kw"] = answers.get("rated_kw", control["rated_kw"])
            refuse_second_driver(self, home, ControlConfig.from_dict(control))
        self._name = answers["name"]
        self.accepted["home"] = home.as_dict()
        self.accepted["battery"] = {name: answers[name] for name in answers.keys() & _FIGURES}
        return await (self.async_topic_done("control") if control else self.async_step_control())

    @override
    async def async_step_control(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the ways to drive it. Advice alone would let it charge from the others."""
        return self.async_show_menu(
            step_id="control", menu_options=["switches", "select", "actions"]
        )

    @override
    def is_last(self, step_id: str) -> bool:
        """A picked battery has said how it is driven."""
        return step_id in CONTROL_STEPS or (step_id == "battery" and "control" in self.accepted)

    @override
    async def async_topic_done(self, topic: str) -> ConfigFlowResult:
        """Save. The entry sees that its subentries have changed, and reloads."""
        if topic == BY_HAND:
            return await self.async_step_battery()
        result: Any
        if self.subentry_id:
            entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
            result = self.async_update_and_abort(
                entry, subentry, title=self._name, data=self.accepted
            )
        else:
            result = self.async_create_entry(title=self._name, data=self.accepted)
        return cast(ConfigFlowResult, result)

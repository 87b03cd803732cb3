"""A further battery for an entry: a subentry with its own sensors, controls and figures."""

from collections.abc import Mapping
from typing import override

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector, TextSelector

from ..control.config import ControlConfig, ControlMethod
from ..home.checks import check_sensors
from ..home.config import HomeConfig
from . import fits
from .battery import CAPACITY, EFFICIENCY, FIGURE_DEFAULTS, POWER
from .control import ControlSteps
from .doubts import level_doubts
from .form import Answers, Fields, Form, entity
from .found import control_of, figures_of, home_of, needs_rating
from .pick import BY_HAND, PickSteps
from .refusals import RefusedError
from .rivals import can_rest, refuse_second_driver
from .roles import check_roles
from .steps import CONTROL_STEPS
from .subentries import SubentrySteps

_FIGURES: Fields = {
    "capacity_kwh": CAPACITY,
    "charge_kw": POWER,
    "discharge_kw": POWER,
    "efficiency_percent": EFFICIENCY,
}
_SENSORS: Fields = {
    "level_entity": entity("sensor", "number", "input_number", fits=fits.level),
    "battery_power_entity": entity("sensor", fits=fits.power),
    "charging_is_positive": BooleanSelector(),
}


class FurtherBatteryFlow(PickSteps, ControlSteps, SubentrySteps):  # type: ignore[misc]
    """Pick the battery, confirm its figures and, for other brands, say how to drive it."""

    shares_a_plan = True
    _name = ""
    _asks_rating = False

    @property
    @override
    def stored(self) -> Mapping[str, Answers]:
        """The parts of the battery that is being changed."""
        return self._get_reconfigure_subentry().data if self.subentry_id else {}

    async def async_step_user(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Begin with the supported batteries."""
        first = ControlConfig.from_dict(self._get_entry().data.get("control", {}))
        if first.advice_only or not can_rest(first):
            return self.async_abort(reason="first_cannot_rest")
        return await self.async_step_pick()

    async def async_step_reconfigure(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Go through the battery's screens again."""
        self._name = self._get_reconfigure_subentry().title
        if self.part("control")["method"] == ControlMethod.PROFILE:
            self.accepted["control"] = self.part("control")
            self._asks_rating = bool(self.part("control").get("rated_kw"))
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
        known = {"name": self._name, "load_includes_battery": bool(seen)}
        known["rated_kw"] = self.part("control").get("rated_kw")
        fields = {"name": TextSelector(), **_SENSORS, "load_includes_battery": BooleanSelector()}
        fields |= _FIGURES | ({"rated_kw": POWER} if self._asks_rating else {})
        required = {"name", "level_entity", "capacity_kwh", "rated_kw"}
        form = Form(fields, required=required, defaults=FIGURE_DEFAULTS)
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
            self.question(level_doubts(self.hass, answers["level_entity"]))
        else:
            control["rated_kw"] = answers.get("rated_kw", control["rated_kw"])
            refuse_second_driver(self, home, ControlConfig.from_dict(control))
        check_roles(self, "home", answers)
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
        """Ask for a battery that was not picked, or save."""
        if topic == BY_HAND:
            return await self.async_step_battery()
        return self.save(self._name, self.updated({}, self.accepted))

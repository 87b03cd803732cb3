"""The home step: the sensors for the battery's level, the load, solar and a car."""

from dataclasses import replace

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..control.config import ControlConfig
from ..control.profiles.discovery import async_get_battery
from ..home.checks import async_check_home
from ..home.config import HomeConfig, Signs
from ..home.peaks.config import PeakConfig
from . import fits
from .doubts import async_doubts
from .form import Answers, Form, choice, entity
from .found import home_of
from .peak_meter import async_is_metered
from .refusals import RefusedError
from .rivals import refuse_second_driver
from .roles import check_roles
from .steps import Steps

ANY_CAPACITY_KWH = 1e6
"""So large that only a level which no battery can have is refused."""

_FORM = Form(
    {
        "level_entity": entity("sensor", "number", "input_number", fits=fits.level),
        "load_entity": entity("sensor", fits=fits.power_or_energy),
        "solar_entity": entity("sensor", fits=fits.power_or_energy),
    },
    {
        "meter": {
            "load_includes_battery": BooleanSelector(),
            "load_net_of_solar": BooleanSelector(),
            "battery_power_entity": entity("sensor", fits=fits.power),
            "charging_is_positive": BooleanSelector(),
        },
        "car": {
            "car_entity": entity(
                "binary_sensor", "sensor", "switch", "input_boolean", fits=fits.charging
            )
        },
    },
    required={"level_entity"},
)
_FORM_WITHOUT_BATTERY = Form(
    {name: _FORM.fields[name] for name in ("load_entity", "solar_entity")},
    {"meter": {"load_net_of_solar": BooleanSelector()}},
)


class HomeSteps(Steps):
    """Ask which entities describe the home."""

    async def async_step_home(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the sensors."""
        known, form = self.part("home"), self._home_form
        if sums := self._sums_on_offer():
            known["sums"] = list(known.get("sums", ()))
            kept = choice("sums", sums, listed=True, multiple=True)
            form = replace(form, fields=form.fields | {"sums": kept})
        return await self.async_ask("home", form, known, user_input, self._async_accept_home)

    @property
    def _home_form(self) -> Form:
        return _FORM if self.has_battery else _FORM_WITHOUT_BATTERY

    def _sums_on_offer(self) -> dict[str, Signs]:
        """Return those in use, and those that a supported battery has besides."""
        control = ControlConfig.from_dict(self.part("control"))
        found = async_get_battery(self.hass, control.profile, control.anchor)
        besides = home_of(found, {}, keep=False).sums if found else {}
        return {**besides, **self.part("home").get("sums", {})}

    @property
    def capacity_kwh(self) -> float:
        """During set-up the capacity is still to come, and its step compares it with the level."""
        stated = self.part("battery").get("capacity_kwh") if self.entry else None
        return float(stated or ANY_CAPACITY_KWH)

    async def _async_accept_home(self, answers: Answers) -> ConfigFlowResult:
        on_offer = self._sums_on_offer()
        sums = {kind: on_offer[kind] for kind in answers.get("sums", ()) if kind in on_offer}
        asked = self._home_form.all_fields
        not_asked = {name: it for name, it in self.part("home").items() if name not in asked}
        home = HomeConfig.from_dict(not_asked | answers | {"sums": sums})
        if errors := await async_check_home(self.hass, home, self.capacity_kwh):
            raise RefusedError(errors)
        control = ControlConfig.from_dict(self.part("control"))
        refuse_second_driver(self, home, control)
        if not await async_is_metered(self.hass, home, PeakConfig.from_dict(self.part("peaks"))):
            raise RefusedError({"load_entity": "peak_unmeasured"})
        self.question(await async_doubts(self.hass, home, control))
        check_roles(self, "home", answers)
        self.accepted["home"] = home.as_dict()
        return await self.async_topic_done("home")

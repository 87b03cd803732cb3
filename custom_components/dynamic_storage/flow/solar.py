"""The options for solar: how it is held back, the inverter's limit, and what may be exported."""

from dataclasses import replace

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import ActionSelector, BooleanSelector

from ..control.checks import async_action_error
from ..control.config import ControlConfig
from ..control.profiles.discovery import async_get_battery
from ..devices.solar.config import LimitMethod, SolarConfig
from ..devices.solar.profile import entities_of
from ..engine.bill.solar import SolarLimit
from ..live.settings import battery_subentries
from . import fits
from .form import Answers, Fields, Form, choice, entity, number
from .refusals import Doubt, RefusedError
from .roles import check_roles
from .steps import Steps

_CONTROL = entity("number", "input_number", "switch", "input_boolean", fits=fits.limit)
_ENTITY_FIELDS = ("export_entity", "production_entity")
_SET_UP_BY_HAND = (LimitMethod.ENTITIES, LimitMethod.ACTIONS)
_ENTITIES_FORM = Form(
    {
        "export_entity": _CONTROL,
        "export_on_limits": BooleanSelector(),
        "production_entity": _CONTROL,
        "production_on_limits": BooleanSelector(),
    }
)
_ACTION_FIELDS = {
    "stop_export": SolarLimit.NO_EXPORT,
    "stop_solar": SolarLimit.OFF,
    "restore": SolarLimit.NONE,
}
_ACTIONS_FORM = Form(dict.fromkeys(_ACTION_FIELDS, ActionSelector()))


class SolarSteps(Steps):
    """One screen, and a second one for the entities or actions that hold solar back."""

    _solar: SolarConfig

    async def async_step_solar(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask how solar is held back, and about the inverter and the feed-in scheme."""
        own = self._profile_entities()
        methods = [it for it in LimitMethod if own or it is not LimitMethod.PROFILE]
        fields: Fields = {
            "method": choice("solar_method", methods, listed=True),
            "inverter_limit_kw": number("kW", (0.05, 400)),
            "export_solar_only": BooleanSelector(),
        }
        stored = SolarConfig.from_dict(self.part("solar"))

        async def accept(answers: Answers) -> ConfigFlowResult:
            self._solar = chosen = SolarConfig.from_dict(answers)
            if stored.method in _SET_UP_BY_HAND and chosen.method is not stored.method:
                self.question([Doubt("method", "doubt_solar_way_goes")])
            if chosen.method is LimitMethod.ENTITIES:
                return await self.async_step_solar_entities()
            if chosen.method is LimitMethod.ACTIONS:
                return await self.async_step_solar_actions()
            entries = map(er.async_get(self.hass).async_get, sorted(own))
            disabled = [it.entity_id for it in entries if it and it.disabled]
            if chosen.method is LimitMethod.PROFILE and disabled:
                raise RefusedError({"method": "solar_disabled"}, ", ".join(disabled))
            return await self._async_save_solar(chosen)

        form = Form(fields, required={"method"})
        return await self.async_ask("solar", form, stored.as_dict(), user_input, accept)

    async def async_step_solar_entities(
        self, user_input: Answers | None = None
    ) -> ConfigFlowResult:
        """Ask for a number or a switch, for the export or for all solar."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            given = {name: answers[name] for name in _ENTITY_FIELDS if name in answers}
            if not given:
                raise RefusedError({"export_entity": "solar_limit_required"})
            check_roles(self, "solar", given)
            for name, entity_id in given.items():
                if not (state := self.hass.states.get(entity_id)):
                    raise RefusedError({name: "entity_not_found"})
                if not fits.limit(state):
                    raise RefusedError({name: "solar_limit_unit"})
            return await self._async_save_solar(replace(self._solar, **answers))

        known = self.part("solar")
        return await self.async_ask("solar_entities", _ENTITIES_FORM, known, user_input, accept)

    async def async_step_solar_actions(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the actions that set each limit, and for those that end it."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            given = {name: how for name, how in answers.items() if how}
            if "restore" not in given:
                raise RefusedError({"restore": "solar_restore_required"})
            if len(given) == 1:
                raise RefusedError({"stop_export": "solar_limit_required"})
            for name, how in given.items():
                if error := await async_action_error(self.hass, how):
                    raise RefusedError({name: error})
            actions = {_ACTION_FIELDS[name]: how for name, how in given.items()}
            return await self._async_save_solar(replace(self._solar, actions=actions))

        stored = SolarConfig.from_dict(self.part("solar")).actions
        known = {name: stored.get(limit) for name, limit in _ACTION_FIELDS.items()}
        return await self.async_ask("solar_actions", _ACTIONS_FORM, known, user_input, accept)

    async def _async_save_solar(self, solar: SolarConfig) -> ConfigFlowResult:
        self.accepted["solar"] = solar.as_dict()
        return await self.async_topic_done("solar")

    def _profile_entities(self) -> set[str]:
        further = battery_subentries(self.entry) if self.entry else []
        stored = [self.part("control"), *(it.data["control"] for it in further)]
        controls = map(ControlConfig.from_dict, stored)
        found = (async_get_battery(self.hass, it.profile, it.anchor) for it in controls)
        return {entity_id for battery in found for entity_id in entities_of(battery)}

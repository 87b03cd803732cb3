"""The control steps: switches, a mode select, action sequences, or advice only."""

from homeassistant.components.select import ATTR_OPTIONS
from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import ActionSelector

from ..control.checks import async_check_control
from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import async_find_batteries
from ..engine.battery import NORMAL_MODE, Mode
from ..home.config import HomeConfig
from . import fits
from .form import Answers, Fields, Form, choice, entity, named_choice, number
from .refusals import RefusedError
from .rivals import refuse_second_driver
from .roles import check_roles
from .steps import Steps

_MODES = [NORMAL_MODE.value, *(mode.value for mode in Mode if mode is not NORMAL_MODE)]
_SWITCH = entity("switch", "input_boolean")
_POWER = entity("number", "input_number", fits=fits.power)
_NUMBERS: Fields = {
    "charge_power_number": _POWER,
    "export_power_number": _POWER,
    "charge_target_number": entity("number", "input_number", fits=fits.level),
}
TIMING: Fields = {
    "dwell_minutes": number("min", (0, 60)),
    "repeat_minutes": number("min", (0, 1440)),
}
TIMING_DEFAULTS = {"dwell_minutes": ControlConfig.dwell_minutes}
_EFFECT = "discharge_switch_effect"
_ALLOWS, _FORCES = "allows", "forces"

_SWITCHES_FORM = Form(
    {
        "charge_switch": _SWITCH,
        "discharge_switch": _SWITCH,
        # Not a required field, which would come with its first option already chosen.
        _EFFECT: choice(_EFFECT, [_ALLOWS, _FORCES], listed=True),
    },
    {"timing": TIMING},
    defaults=TIMING_DEFAULTS,
)
_SELECT_FORM = Form({"mode_select": entity("select", "input_select")}, required={"mode_select"})
_ACTIONS_FORM = Form(
    dict.fromkeys(_MODES, ActionSelector()), {"timing": TIMING}, defaults=TIMING_DEFAULTS
)


def _modes_form(options: list[str]) -> Form:
    return Form(
        dict.fromkeys(_MODES, named_choice({option: option for option in options})),
        {"numbers": _NUMBERS, "timing": TIMING},
        defaults=TIMING_DEFAULTS,
    )


class ControlSteps(Steps):
    """Ask how the battery is driven."""

    _mode_select: str | None = None
    _select_options: list[str]

    async def async_step_control(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the ways to drive a battery."""
        found = ["pick"] if async_find_batteries(self.hass) else []
        return self.async_show_menu(
            step_id="control", menu_options=[*found, "switches", "select", "actions", "advice"]
        )

    async def async_step_advice(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Drive nothing. A way of control that is set up would be forgotten, so ask first."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            return await self._async_accept_control(ControlMethod.ADVICE, {})

        if ControlConfig.from_dict(self.part("control")).advice_only:
            return await accept({})
        return await self.async_ask("advice", Form({}), {}, user_input, accept)

    async def async_step_switches(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the switches, and what the discharge switch does."""
        known = self._known()
        if known["discharge_switch"]:
            known[_EFFECT] = _FORCES if known["discharge_switch_forces"] else _ALLOWS

        async def accept(answers: Answers) -> ConfigFlowResult:
            # The two meanings are opposite in normal mode, so a guess could empty the battery.
            if "discharge_switch" in answers and _EFFECT not in answers:
                raise RefusedError({_EFFECT: "effect_required"})
            forces = "discharge_switch" in answers and answers[_EFFECT] == _FORCES
            values = answers | {"discharge_switch_forces": forces}
            values.pop(_EFFECT, None)
            return await self._async_accept_control(ControlMethod.SWITCHES, values)

        return await self.async_ask("switches", _SWITCHES_FORM, known, user_input, accept)

    async def async_step_select(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the select, whose options the next step lists."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            state = self.hass.states.get(answers["mode_select"])
            if state is None:
                raise RefusedError({"mode_select": "entity_not_found"})
            if not state.attributes.get(ATTR_OPTIONS):
                raise RefusedError({"mode_select": "no_options"})
            check_roles(self, "control", answers)
            self._mode_select = state.entity_id
            self._select_options = state.attributes[ATTR_OPTIONS]
            return await self.async_step_modes()

        known = {"mode_select": self._mode_select or self._known()["mode_select"]}
        return await self.async_ask("select", _SELECT_FORM, known, user_input, accept)

    async def async_step_modes(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask which option means which mode."""
        known = self._known()
        known |= {
            mode: option
            for mode, option in known["options"].items()
            if option in self._select_options
        }

        async def accept(answers: Answers) -> ConfigFlowResult:
            values = _by_mode(answers, "options") | {"mode_select": self._mode_select}
            return await self._async_accept_control(ControlMethod.SELECT, values)

        form = _modes_form(self._select_options)
        return await self.async_ask("modes", form, known, user_input, accept)

    async def async_step_actions(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for a sequence of actions for each mode."""
        known = self._known()

        async def accept(answers: Answers) -> ConfigFlowResult:
            values = _by_mode(answers, "actions")
            return await self._async_accept_control(ControlMethod.ACTIONS, values)

        known |= known["actions"]
        return await self.async_ask("actions", _ACTIONS_FORM, known, user_input, accept)

    def _known(self) -> Answers:
        return ControlConfig.from_dict(self.part("control")).as_dict()

    async def _async_accept_control(
        self, method: ControlMethod, values: Answers
    ) -> ConfigFlowResult:
        control = ControlConfig.from_dict(values | {"method": method})
        if errors := await async_check_control(self.hass, control):
            raise RefusedError(errors)
        refuse_second_driver(self, HomeConfig.from_dict(self.part("home")), control)
        check_roles(self, "control", control.as_dict())
        self.accepted["control"] = control.as_dict()
        return await self.async_topic_done("control")


def _by_mode(answers: Answers, name: str) -> Answers:
    """Gather the answers for the modes under one name."""
    values = {key: answer for key, answer in answers.items() if key not in _MODES}
    return values | {name: {mode: answers[mode] for mode in _MODES if mode in answers}}

"""The battery step: its figures, the grid connection, and how to plan."""

from dataclasses import MISSING, asdict, fields

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..engine.inputs import LIVE_STRATEGIES
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..live.settings import BatteryOptions, PlanningOptions
from .form import Answers, Fields, Form, choice, number
from .home import ANY_CAPACITY_KWH
from .limits import LIMITS, check_limits
from .money import Money
from .prices import TariffSteps
from .refusals import RefusedError

_BATTERY_FIELDS = {field.name for field in fields(BatteryOptions)}
# The ranges are wide, yet catch W for kW, Wh for kWh and 0.9 for 90 %.
CAPACITY = number("kWh", (0.1, 900))
POWER = number("kW", (0.05, 400))
EFFICIENCY = number("%", (30, 100))
FIGURE_DEFAULTS = {
    it.name: it.default for it in fields(BatteryOptions) if it.default is not MISSING
}
_PERCENT = number("%", (0, 100), usual=(1, 100))
_PLANNING: Fields = {
    "strategy": choice("strategy", LIVE_STRATEGIES),
    "training_days": number(within=(3, 365), whole=True),
    "peak_percentile": _PERCENT,
}
_PLANNING_DEFAULTS = {
    "strategy": PlanningOptions.strategy.value,
    "training_days": PlanningOptions.training_days,
    "dimmed_kw": PlanningOptions.dimmed_kw,
}
_PLANNING_FORM = Form(LIMITS | _PLANNING, defaults=_PLANNING_DEFAULTS)


def _form(money: Money) -> Form:
    return Form(
        {
            "capacity_kwh": CAPACITY,
            "charge_kw": POWER,
            "discharge_kw": POWER,
            "reserve_percent": _PERCENT,
            "allow_export": BooleanSelector(),
        },
        {
            "details": {
                "efficiency_percent": EFFICIENCY,
                "ceiling_percent": number("%", (1, 100), usual=(50, 100)),
                "wear_cost": number(f"{money.currency}/kWh", (0, 10_000)),
            },
            "grid": LIMITS,
            "planning": _PLANNING,
        },
        required={"capacity_kwh"},
        defaults=FIGURE_DEFAULTS | _PLANNING_DEFAULTS | {"wear_cost": money.wear_cost},
    )


class BatterySteps(TariffSteps):
    """Ask about the battery. Its wear is counted in the tariff's currency."""

    async def async_step_battery(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the battery's figures and the planner's settings."""
        known = self.part("battery") | self.part("planning")
        if "battery" in self.stored:
            known = {"wear_cost": BatteryOptions.wear_cost} | known
        return await self.async_ask(
            "battery", _form(self.money), known, user_input, self._async_accept_battery
        )

    async def async_step_planning(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for what a home without a battery needs of that screen."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            check_limits(self, answers)
            self.accepted["planning"] = PlanningOptions.from_dict(answers).as_dict()
            return await self.async_topic_done("planning")

        known = self.part("planning")
        return await self.async_ask("planning", _PLANNING_FORM, known, user_input, accept)

    async def _async_accept_battery(self, answers: Answers) -> ConfigFlowResult:
        answers = {"wear_cost": self.money.wear_cost} | answers
        figures = {key: answers[key] for key in answers.keys() & _BATTERY_FIELDS}
        battery = BatteryOptions(**self.up_to_date("battery", figures))
        planning = PlanningOptions.from_dict(
            {key: answers[key] for key in answers.keys() - _BATTERY_FIELDS}
        )
        if battery.reserve_percent > battery.ceiling_percent:
            raise RefusedError(
                {"reserve_percent": "reserve_above_ceiling"}, f"{battery.ceiling_percent:g}"
            )
        if await self.async_level_exceeds(battery.capacity_kwh):
            raise RefusedError({"capacity_kwh": "capacity_below_level"})
        check_limits(self, answers)
        self.question(self.money.doubts("wear_cost", battery.wear_cost))
        self.accepted |= {"battery": asdict(battery), "planning": planning.as_dict()}
        return await self.async_topic_done("battery")

    async def async_level_exceeds(self, capacity_kwh: float) -> bool:
        """Return whether the capacity is to blame, and not a sensor that is at fault anyway."""
        home = HomeConfig.from_dict(self.part("home"))
        errors = await async_check_home(self.hass, home, capacity_kwh)
        return errors != await async_check_home(self.hass, home, ANY_CAPACITY_KWH)

"""The battery step: its figures, the grid connection, and how to plan."""

from dataclasses import asdict, fields

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..engine.inputs import LIVE_STRATEGIES
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..live.settings import BatteryOptions, PlanningOptions, has_battery
from .form import Answers, Fields, Form, choice, number
from .home import ANY_CAPACITY_KWH
from .prices import TariffSteps
from .steps import RefusedError
from .wear import usual_wear_cost

_BATTERY_FIELDS = {field.name for field in fields(BatteryOptions)}
# The ranges are wide, yet catch W for kW, Wh for kWh and 0.9 for 90 %.
CAPACITY = number("kWh", (0.1, 900))
POWER = number("kW", (0.05, 400))
_PERCENT = number("%", (0, 100))
_GRID: Fields = {"import_limit_kw": POWER, "export_limit_kw": number("kW", (0, 400))}
_PLANNING: Fields = {
    "strategy": choice("strategy", LIVE_STRATEGIES),
    "training_days": number(within=(3, 365)),
    "peak_percentile": _PERCENT,
}


def _form(currency: str) -> Form:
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
                "efficiency_percent": number("%", (30, 100)),
                "ceiling_percent": _PERCENT,
                "wear_cost": number(f"{currency}/kWh", (0, 10_000)),
            },
            "grid": _GRID,
            "planning": _PLANNING,
        },
        required={"capacity_kwh"},
    )


class BatterySteps(TariffSteps):
    """Ask about the battery. Its wear is counted in the tariff's currency."""

    @property
    def usual_wear_cost(self) -> float:
        """The wear cost for one who states none."""
        return usual_wear_cost(self.currency)

    async def async_step_battery(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the battery's figures and the planner's settings."""
        battery = asdict(BatteryOptions(capacity_kwh=0)) | {"capacity_kwh": None}
        if not (self.entry and has_battery(self.entry)):
            battery["wear_cost"] = self.usual_wear_cost
        known = battery | PlanningOptions().as_dict() | self.part("battery") | self.part("planning")
        return await self.async_ask(
            "battery", _form(self.currency), known, user_input, self._async_accept_battery
        )

    async def async_step_planning(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for what a home without a battery needs of that screen."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            self.accepted["planning"] = PlanningOptions.from_dict(answers).as_dict()
            return await self.async_topic_done("planning")

        form = Form({"import_limit_kw": POWER} | _PLANNING)
        known = PlanningOptions().as_dict() | self.part("planning")
        return await self.async_ask("planning", form, known, user_input, accept)

    async def _async_accept_battery(self, answers: Answers) -> ConfigFlowResult:
        answers = {"wear_cost": self.usual_wear_cost} | answers
        battery = BatteryOptions(**{key: answers[key] for key in answers.keys() & _BATTERY_FIELDS})
        planning = PlanningOptions.from_dict(
            {key: answers[key] for key in answers.keys() - _BATTERY_FIELDS}
        )
        if battery.reserve_percent > battery.ceiling_percent:
            raise RefusedError(
                {"reserve_percent": "reserve_above_ceiling"}, f"{battery.ceiling_percent:g}"
            )
        if await self.async_level_exceeds(battery.capacity_kwh):
            raise RefusedError({"capacity_kwh": "capacity_below_level"})
        self.accepted |= {"battery": asdict(battery), "planning": planning.as_dict()}
        return await self.async_topic_done("battery")

    async def async_level_exceeds(self, capacity_kwh: float) -> bool:
        """Return whether the capacity is to blame, and not a sensor that is at fault anyway."""
        home = HomeConfig.from_dict(self.part("home"))
        errors = await async_check_home(self.hass, home, capacity_kwh)
        return errors != await async_check_home(self.hass, home, ANY_CAPACITY_KWH)

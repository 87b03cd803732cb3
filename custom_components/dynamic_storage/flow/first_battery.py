"""Give a home that has loads alone its first battery: pick it, its sensors, control and figures."""

from typing import override

from homeassistant.config_entries import ConfigFlowResult

from .battery import BatterySteps
from .control import ControlSteps
from .form import Answers
from .found import figures_of
from .pick import BY_HAND, PickSteps
from .suggestions import async_suggest


class FirstBatterySteps(BatterySteps, PickSteps, ControlSteps):
    """The screens of set-up, on top of an entry. Nothing is saved before the last one."""

    adds_battery = False

    @property
    @override
    def has_battery(self) -> bool:
        """Whether the home has a battery, or is being given one."""
        return self.adds_battery or super().has_battery

    @override
    def is_last(self, step_id: str) -> bool:
        """Tell whether a step's button reads "Submit"."""
        return step_id == "battery" if self.adds_battery else super().is_last(step_id)

    async def async_step_add_battery(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Begin with the supported batteries."""
        self.adds_battery = True
        self.suggested = await async_suggest(self.hass)
        home = self.part("home")
        for name in ("level_entity", "battery_power_entity"):
            home[name] = self.suggested["home"][name]
        # A meter that sees the panels is at the grid connection, and will see the battery too.
        home["load_includes_battery"] = home.get("load_net_of_solar", False)
        self.accepted["home"] = home
        return await self.async_step_pick()

    async def async_go_on_adding(self, done: str) -> ConfigFlowResult:
        """Show what follows a topic. The sensors are always shown: they were chosen without it."""
        if done in ("pick", BY_HAND):
            return await self.async_step_home()
        if "control" not in self.accepted:
            return await self.async_step_control()
        if self.accepted["control"]["profile"]:
            self.suggested["battery"] |= figures_of(self._picked)
        return await self.async_step_battery()

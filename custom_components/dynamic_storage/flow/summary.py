"""The last screen of set-up: all that was found, with its reading, and what is still lacking."""

from abc import abstractmethod
from dataclasses import asdict
from typing import override

from homeassistant.config_entries import ConfigFlowResult

from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import Installation
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..home.dashboard import async_energy_sources
from ..home.wiring import Wiring
from ..prices import FEEDS, ExportKind, SourceConfig, Tariff, async_probe
from ..settings import BatteryOptions, PlanningOptions
from .battery import CAPACITY, POWER, BatterySteps
from .doubts import async_doubts
from .form import Answers, Fields, Form, choice, number
from .found import details_of, modes_of, needs_rating
from .prices import refusing_price_errors
from .readings import readings_of
from .retracing import RetracingSteps
from .steps import RefusedError
from .wear import usual_wear_cost

_UNKNOWN = "?"


class SummarySteps(RetracingSteps, BatterySteps):
    """Show the whole set-up, lead back to any part of it, and finish."""

    found: Installation | None = None
    """The supported battery, if one was picked."""

    @property
    @override
    def usual_wear_cost(self) -> float:
        """By now there is a price, for a currency that is not listed."""
        return usual_wear_cost(self._preview.currency or self.currency, self._preview.price)

    @abstractmethod
    async def async_return_to(self, topic: str) -> ConfigFlowResult:
        """Show a topic's first screen."""

    async def async_step_summary(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask only for what has no safe default and cannot be learnt in time."""
        home = HomeConfig.from_dict(self.part("home"))
        wiring = Wiring.of(home, await async_energy_sources(self.hass))
        control = ControlConfig.from_dict(self.part("control"))
        figures, export = self._lacking_figures(), self._lacking_export(wiring)
        topics = ["user", "prices", "home", "battery"]
        if control.method not in (ControlMethod.PROFILE, ControlMethod.ADVICE):
            topics.append("control")

        async def accept(answers: Answers) -> ConfigFlowResult:
            if topic := answers.pop("change", None):
                self.drafts["summary"] = answers
                if topic == "battery":
                    self.suggested["battery"] = self._figures_with(answers)
                    del self.suggested["battery"]["wear_cost"]
                return await self.async_return_to(topic)
            if lacking := [name for name in figures if name not in answers]:
                raise RefusedError({lacking[0]: "required"})
            tariff = await self._async_tariff_with(answers) if export else self.part("tariff")
            battery = BatteryOptions(**self._figures_with(answers))
            await self._async_check_sensors(home, battery.capacity_kwh)
            self.accepted |= {
                "home": home.as_dict(),
                "control": control.as_dict() | {"rated_kw": answers.get("rated_kw")},
                "tariff": tariff,
                "battery": asdict(battery),
                "planning": PlanningOptions.from_dict(self.part("planning")).as_dict(),
            }
            return await self.async_topic_done("summary")

        form = Form(figures | export, closing={"change": choice("change", topics)})
        shown = self.price_shown | ({"export_price": _UNKNOWN} if export else {})
        shown |= readings_of(self.hass, home, wiring) | modes_of(control.modes)
        shown |= details_of(self.found) | self._figures_shown()
        return await self.async_ask("summary", form, {}, user_input, accept, shown)

    def _lacking_figures(self) -> Fields:
        """Commands ask for the stated power, so a guess could be too much for the battery."""
        known = self.part("battery")
        fields: Fields = {} if known.get("capacity_kwh") else {"capacity_kwh": CAPACITY}
        if self.found and needs_rating(self.found):
            fields["rated_kw"] = POWER
        elif not {"charge_kw", "discharge_kw"} <= known.keys():
            fields["power_kw"] = POWER
        return fields

    def _figures_with(self, answers: Answers) -> Answers:
        kw = answers.get("power_kw") or answers.get("rated_kw")
        typed = {"capacity_kwh": answers.get("capacity_kwh"), "charge_kw": kw, "discharge_kw": kw}
        figures: Answers = {"wear_cost": self.usual_wear_cost}
        for given in (typed, self.part("battery")):
            figures |= {name: value for name, value in given.items() if value is not None}
        return figures

    def _figures_shown(self) -> dict[str, str]:
        figures = {"reserve_percent": BatteryOptions.reserve_percent} | self._figures_with({})
        names = "capacity_kwh", "charge_kw", "discharge_kw", "reserve_percent", "wear_cost"
        return {name: f"{figures[name]:g}" if name in figures else _UNKNOWN for name in names}

    def _lacking_export(self, wiring: Wiring) -> Fields:
        """An export price left at nothing would have the battery hoard solar that sells well."""
        usual = Tariff().as_dict()
        tariff = usual | self.part("tariff")
        stated = any(tariff[key] != usual.get(key) for key in tariff if key.startswith("export"))
        if stated or not wiring.solar:
            return {}
        kinds = [ExportKind.FIXED, ExportKind.MARKET]
        if self.kind in FEEDS and FEEDS[self.kind].has_export:
            kinds.append(ExportKind.SOURCE)
        return {
            "export": choice("export_kind", kinds, listed=True),
            "export_price": number(self.price_shown["unit"]),
        }

    async def _async_tariff_with(self, answers: Answers) -> Answers:
        kind = answers.get("export", ExportKind.FIXED)
        if kind == ExportKind.FIXED and "export_price" not in answers:
            raise RefusedError({"export_price": "export_required"})
        export = {"export": kind, "export_price": answers.get("export_price")}
        with refusing_price_errors():
            tariff = Tariff.from_dict(self.part("tariff") | export)
            if tariff.export is ExportKind.SOURCE:
                await async_probe(self.hass, SourceConfig.from_dict(self.part("source")), tariff)
        # No contract pays a euro for a kWh, so these are cents.
        if tariff.export is ExportKind.FIXED and tariff.export_price > 50 * self.usual_wear_cost:
            self.question("export_price", "doubt_export", f"{tariff.export_price:g}")
        return tariff.as_dict()

    async def _async_check_sensors(self, home: HomeConfig, capacity_kwh: float) -> None:
        if await self.async_level_exceeds(capacity_kwh):
            raise RefusedError({"capacity_kwh": "capacity_below_level"})
        if errors := await async_check_home(self.hass, home, capacity_kwh):
            raise RefusedError({"base": next(iter(errors.values()))})
        control = ControlConfig.from_dict(self.part("control"))
        for doubt in await async_doubts(self.hass, home, control):
            self.question("base", doubt.key, doubt.detail)

"""The last screen of set-up: all that was found, with its reading, and what is still lacking."""

import re
from abc import abstractmethod
from collections.abc import Awaitable, Callable
from dataclasses import asdict

from homeassistant.config_entries import ConfigFlowResult

from ..control.config import ControlConfig, ControlMethod
from ..control.profiles.discovery import Installation
from ..home.checks import async_check_home
from ..home.config import HomeConfig
from ..home.dashboard import async_energy_sources
from ..home.wiring import Wiring
from ..live.settings import BatteryOptions, PlanningOptions
from ..prices import FEEDS, ExportKind, SourceConfig, Tariff, async_probe
from .battery import CAPACITY, POWER, BatterySteps
from .doubts import async_doubts
from .form import Answers, Fields, Form, choice, number
from .found import details_of, modes_of, needs_rating
from .home import ANY_CAPACITY_KWH
from .prices import refusing_price_errors
from .readings import readings_of
from .refusals import RefusedError
from .retracing import RetracingSteps
from .words import async_translator

_UNKNOWN = "?"


class SummarySteps(RetracingSteps, BatterySteps):
    """Show the whole set-up, lead back to any part of it, and finish."""

    found: Installation | None = None
    """The supported battery, if one was picked."""

    @abstractmethod
    async def async_return_to(self, topic: str) -> ConfigFlowResult:
        """Show a topic's first screen."""

    async def async_step_summary(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask only for what has no safe default and cannot be learnt in time."""
        control, figures = ControlConfig.from_dict(self.part("control")), self._lacking_figures()
        topics = ["battery"]
        if control.method not in (ControlMethod.PROFILE, ControlMethod.ADVICE):
            topics.append("control")

        async def battery_parts(answers: Answers) -> dict[str, Answers]:
            if lacking := [name for name in figures if name not in answers]:
                raise RefusedError(dict.fromkeys(lacking, "required"))
            battery = BatteryOptions(**self._figures_with(answers))
            if await self.async_level_exceeds(battery.capacity_kwh):
                raise RefusedError({"capacity_kwh": "capacity_below_level"})
            rated = {"rated_kw": answers.get("rated_kw")}
            return {"battery": asdict(battery), "control": control.as_dict() | rated}

        shown = modes_of(control.modes) | self._figures_shown()
        shown |= details_of(self.found, await async_translator(self.hass))
        return await self._async_sum_up(
            "summary", figures, topics, shown, user_input, battery_parts
        )

    async def async_step_loads_summary(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """The same for a home without a battery."""
        return await self._async_sum_up("loads_summary", {}, [], {}, user_input)

    async def _async_sum_up(
        self,
        step_id: str,
        fields: Fields,
        topics: list[str],
        shown: dict[str, str],
        user_input: Answers | None,
        own_parts: Callable[[Answers], Awaitable[dict[str, Answers]]] | None = None,
    ) -> ConfigFlowResult:
        home = HomeConfig.from_dict(self.part("home"))
        wiring = Wiring.of(home, await async_energy_sources(self.hass))
        export = self._lacking_export(wiring)

        async def accept(answers: Answers) -> ConfigFlowResult:
            if topic := answers.pop("change", None):
                self.drafts[step_id] = answers
                if topic == "battery":
                    self.suggested["battery"] = self._figures_with(answers)
                    del self.suggested["battery"]["wear_cost"]
                return await self.async_return_to(topic)
            parts = await own_parts(answers) if own_parts else {}
            tariff = await self._async_tariff_with(answers) if export else self.part("tariff")
            await self._async_check_sensors(home)
            planning = PlanningOptions.from_dict(self.part("planning")).as_dict()
            source = self.part("source")
            self.accepted = {"source": source, "tariff": tariff, "home": home.as_dict()}
            self.accepted |= {"planning": planning} | parts
            return await self.async_topic_done("summary")

        shown = shown | await self.async_price_shown() | readings_of(self.hass, home, wiring)
        if export:
            rows = re.sub(r"[^|]*\|$", f" {_UNKNOWN} |", shown["preview"], flags=re.MULTILINE)
            shown |= {"export_price": _UNKNOWN, "preview": rows}
        change = choice("change", ["user", "prices", "home", *topics])
        form = Form(fields | export, closing={"change": change})
        return await self.async_ask(step_id, form, {}, user_input, accept, shown)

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
        figures: Answers = {"wear_cost": self.money.wear_cost}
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
            "export_price": number(f"{self.money.currency}/kWh"),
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
        if tariff.export is ExportKind.FIXED:
            self.question(self.money.doubts("export_price", tariff.export_price))
        return tariff.as_dict()

    async def _async_check_sensors(self, home: HomeConfig) -> None:
        if errors := await async_check_home(self.hass, home, ANY_CAPACITY_KWH):
            raise RefusedError({"base": next(iter(errors.values()))})
        control = ControlConfig.from_dict(self.part("control"))
        self.question(await async_doubts(self.hass, home, control))

"""The options for peak charges: add, change or remove one, and say which meter counts."""

from collections.abc import Iterator
from dataclasses import replace

from homeassistant.config_entries import ConfigFlowResult
from homeassistant.helpers.selector import BooleanSelector

from ..engine.bill.charges import PeakCharge
from ..home.config import HomeConfig
from ..home.dashboard import async_energy_sources
from ..home.peaks.config import Kind, PeakConfig
from ..home.peaks.own_peaks import find_peak_sensors, kept_by_meter
from ..home.peaks.sources import GridSensors
from ..home.units import KW_PER_UNIT, KWH_PER_UNIT, unit_of
from . import fits
from .form import Answers, Form, entity, named_choice
from .peak_forms import FORMS
from .peak_meter import async_is_metered
from .prices import TariffSteps
from .refusals import Doubt, RefusedError
from .roles import check_roles
from .tariff_doubts import endless_windows, overlaps, times_of
from .words import async_translator

_SENSORS = entity("sensor", fits=fits.power_or_energy, multiple=True)
_METER_FORM = Form(
    {"meter_entities": _SENSORS, "export_is_positive": BooleanSelector(), "peak_entities": _SENSORS}
)


class PeakSteps(TariffSteps):
    """Each visit makes one change."""

    _changing: int | None = None

    async def async_step_peaks(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the kinds of charge, and what can be done to those that there are."""
        labels = await self._async_labels()
        more = ["peak_change", "peak_remove", "peak_meter"] if self._peaks.charges else []
        return self.async_show_menu(
            step_id="peaks",
            menu_options=[*more, *(f"peak_{kind}" for kind in Kind)],
            description_placeholders={"charges": "\n".join(labels.values())},
        )

    async def async_step_peak_norway(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for each step's monthly price."""
        return await self._async_ask_charge(Kind.NORWAY, user_input)

    async def async_step_peak_flanders(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the yearly price of a kW."""
        return await self._async_ask_charge(Kind.FLANDERS, user_input)

    async def async_step_peak_window(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for the price of a kW, and when it counts."""
        return await self._async_ask_charge(Kind.WINDOW, user_input)

    async def async_step_peak_custom(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask for all that a charge can say."""
        return await self._async_ask_charge(Kind.CUSTOM, user_input)

    async def async_step_peak_change(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask which charge to change, if there are several."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            self._changing = int(answers["charge"])
            return await self._async_ask_charge(self._peaks.kinds[self._changing], None)

        if len(self._peaks.charges) == 1:
            return await accept({"charge": 0})
        form = await self._async_which()
        return await self.async_ask("peak_change", form, {}, user_input, accept)

    async def async_step_peak_remove(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask which charge to remove."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            stored = self._peaks.as_dict()
            del stored["charges"][int(answers["charge"])]
            return await self._async_accept_charges(stored)

        form = await self._async_which()
        return await self.async_ask("peak_remove", form, {}, user_input, accept)

    async def async_step_peak_meter(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Show the meter's sensors that were found, and ask for others."""
        hass, peaks = self.hass, self._peaks
        home, sources = HomeConfig.from_dict(self.part("home")), await async_energy_sources(hass)
        found = GridSensors.of(hass, replace(peaks, meter_entities=()), [home], sources)
        lists = {
            "meter": (*found.power, *found.registers),
            "peaks": find_peak_sensors(hass, peaks.charges),
        }
        shown = {name: ", ".join(f"`{it}`" for it in ids) or "-" for name, ids in lists.items()}
        known, accept = peaks.as_dict(), self._async_accept_meter
        return await self.async_ask("peak_meter", _METER_FORM, known, user_input, accept, shown)

    @property
    def _peaks(self) -> PeakConfig:
        return PeakConfig.from_dict(self.part("peaks"))

    async def _async_labels(self) -> dict[str, str]:
        """Return each charge's number, kind and figures, by its place in the list."""
        translate = await async_translator(self.hass)
        pairs = enumerate(zip(self._peaks.kinds, self._peaks.charges, strict=True))
        return {
            str(at): f"{at + 1}. {translate(FORMS[kind].name)}: {_label(charge, self.currency)}"
            for at, (kind, charge) in pairs
        }

    async def _async_which(self) -> Form:
        return Form({"charge": named_choice(await self._async_labels())}, required={"charge"})

    def _charge_doubts(self, charge: PeakCharge, answers: Answers) -> Iterator[Doubt]:
        if "per_kw" in answers:
            kind = "per_kw_and_day" if charge.per_day else "per_kw_and_month"
            yield from self.money.doubts("per_kw", answers["per_kw"], "kW", kind)
        yield from endless_windows("end", [answers])
        yield from endless_windows("windows", answers.get("windows", ()))
        yield from overlaps("windows", "doubt_windows_overlap", [it for it, _ in charge.windows])
        if charge in (it for at, it in enumerate(self._peaks.charges) if at != self._changing):
            yield Doubt("base", "doubt_charge_twice")

    async def _async_ask_charge(self, kind: Kind, user_input: Answers | None) -> ConfigFlowResult:
        how, peaks, index = FORMS[kind], self._peaks, self._changing

        async def accept(answers: Answers) -> ConfigFlowResult:
            try:
                charge = how.read(answers)
            except (TypeError, ValueError) as error:
                raise RefusedError({"base": "invalid_peak_charge"}, str(error)) from error
            counts = not charge.windows or any(weight for _, weight in charge.windows)
            if not counts or charge.amount(charge.table[-1].from_kw + 1, 1) <= charge.amount(0, 1):
                raise RefusedError({"base": "peak_is_free"})
            self.question(self._charge_doubts(charge, answers))
            stored = peaks.as_dict()
            place = slice(len(peaks.charges), None) if index is None else slice(index, index + 1)
            stored["charges"][place] = [{"kind": kind.value, **charge.as_dict()}]
            return await self._async_accept_charges(stored)

        known = {} if index is None else how.answers(peaks.charges[index])
        form = how.form(self.currency)
        return await self.async_ask(f"peak_{kind}", form, known, user_input, accept)

    async def _async_accept_charges(self, stored: Answers) -> ConfigFlowResult:
        """Go on to the meter for a first charge, and if its own peak no longer fits any."""
        is_first, peaks = not self._peaks.charges, PeakConfig.from_dict(stored)
        self.accepted["peaks"] = peaks.as_dict()
        if is_first:
            return await self.async_step_peak_meter()
        if peaks.charges and peaks.peak_entities and not kept_by_meter(peaks.charges):
            return await self.async_step_peak_meter()
        return await self.async_topic_done("peaks")

    async def _async_accept_meter(self, answers: Answers) -> ConfigFlowResult:
        for name in ("meter_entities", "peak_entities"):
            for entity_id in answers.get(name, ()):
                if not (state := self.hass.states.get(entity_id)):
                    raise RefusedError({name: "entity_not_found"})
                if unit_of(state) not in KW_PER_UNIT | KWH_PER_UNIT:
                    raise RefusedError({name: "power_or_energy_unit"})
        peaks = PeakConfig.from_dict({"charges": self._peaks.as_dict()["charges"]} | answers)
        if peaks.peak_entities and not kept_by_meter(peaks.charges):
            raise RefusedError({"peak_entities": "peak_sensor_unfit"})
        if not await async_is_metered(self.hass, HomeConfig.from_dict(self.part("home")), peaks):
            raise RefusedError({"meter_entities": "peak_unmeasured"})
        check_roles(self, "peaks", answers)
        self.accepted["peaks"] = peaks.as_dict()
        return await self.async_topic_done("peaks")


def _label(charge: PeakCharge, currency: str) -> str:
    """Return a charge in figures alone, which read the same in every language."""
    if per_kw := max(step.per_kw for step in charge.table):
        price = f"{per_kw:.4g} {currency}/kW"
    else:
        price = f"{' / '.join(f'{step.fixed:g}' for step in charge.table)} {currency}"
    times = [times_of(window) for window, _ in charge.windows]
    return ", ".join(
        [price, f"{charge.top_days} \N{MULTIPLICATION SIGN} {charge.minutes} min", *times]
    )

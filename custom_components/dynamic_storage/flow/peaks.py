"""The options for peak charges: add, change or remove one, and say which meter counts."""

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
from .prices import TariffSteps
from .steps import RefusedError

_SENSORS = entity("sensor", fits=fits.power_or_energy, multiple=True)
_METER_FORM = Form(
    {"meter_entities": _SENSORS, "export_is_positive": BooleanSelector(), "peak_entities": _SENSORS}
)


class PeakSteps(TariffSteps):
    """Each visit makes one change."""

    _changing: int | None = None

    async def async_step_peaks(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Offer the kinds of charge, and what can be done to those that there are."""
        more = ["peak_change", "peak_remove", "peak_meter"] if self._peaks.charges else []
        return self.async_show_menu(
            step_id="peaks",
            menu_options=[*more, *(f"peak_{kind}" for kind in Kind)],
            description_placeholders={
                "charges": "\n".join(f"- {it}" for it in self._labels().values())
            },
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
        return await self.async_ask("peak_change", self._which(), {}, user_input, accept)

    async def async_step_peak_remove(self, user_input: Answers | None = None) -> ConfigFlowResult:
        """Ask which charge to remove."""

        async def accept(answers: Answers) -> ConfigFlowResult:
            stored = self._peaks.as_dict()
            del stored["charges"][int(answers["charge"])]
            self.accepted["peaks"] = stored
            return await self.async_topic_done("peaks")

        return await self.async_ask("peak_remove", self._which(), {}, user_input, accept)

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

    def _labels(self) -> dict[str, str]:
        return {str(n): _label(it, self.currency) for n, it in enumerate(self._peaks.charges)}

    def _which(self) -> Form:
        return Form({"charge": named_choice(self._labels())}, required={"charge"})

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
            stored = peaks.as_dict()
            place = slice(len(peaks.charges), None) if index is None else slice(index, index + 1)
            stored["charges"][place] = [{"kind": kind.value, **charge.as_dict()}]
            self.accepted["peaks"] = PeakConfig.from_dict(stored).as_dict()
            return await (
                self.async_topic_done("peaks") if peaks.charges else self.async_step_peak_meter()
            )

        known = how.defaults if index is None else how.answers(peaks.charges[index])
        form = how.form(self.currency)
        return await self.async_ask(f"peak_{kind}", form, dict(known), user_input, accept)

    async def _async_accept_meter(self, answers: Answers) -> ConfigFlowResult:
        for name in ("meter_entities", "peak_entities"):
            for entity_id in answers.get(name, ()):
                self._refuse_nonsense({name: entity_id})
                if not (state := self.hass.states.get(entity_id)):
                    raise RefusedError({name: "entity_not_found"})
                if unit_of(state) not in KW_PER_UNIT | KWH_PER_UNIT:
                    raise RefusedError({name: "power_or_energy_unit"})
        peaks = PeakConfig.from_dict({"charges": self._peaks.as_dict()["charges"]} | answers)
        if peaks.peak_entities and not kept_by_meter(peaks.charges):
            raise RefusedError({"peak_entities": "peak_sensor_unfit"})
        self.accepted["peaks"] = peaks.as_dict()
        return await self.async_topic_done("peaks")


def _label(charge: PeakCharge, currency: str) -> str:
    """Return a charge in figures alone, which read the same in every language."""
    if per_kw := max(step.per_kw for step in charge.table):
        price = f"{per_kw:.4g} {currency}/kW"
    else:
        price = f"{' / '.join(f'{step.fixed:g}' for step in charge.table)} {currency}"
    times = ["{from}-{to}".format_map(window.as_dict()) for window, _ in charge.windows]
    return ", ".join(
        [price, f"{charge.top_days} \N{MULTIPLICATION SIGN} {charge.minutes} min", *times]
    )

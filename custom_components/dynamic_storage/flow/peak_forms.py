"""A form for each kind of peak charge: from a bill's figures to the charge, and back."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

from homeassistant.helpers.selector import (
    ObjectSelector,
    TextSelector,
    TextSelectorType,
)

from ..engine.bill.charges import INTERVAL_MINUTES, PeakCharge, Step
from ..engine.bill.periods import read_window
from ..engine.bill.windows import ALL_MONTHS, Window, read_holidays
from ..home.peaks.config import Kind
from .form import Answers, Fields, Form, choice, named_choice, number
from .period_forms import window_fields
from .refusals import RefusedError

_NORWAY_STEPS = {f"from_{kw}_kw": kw for kw in (0, 2, 5, 10, 15, 20, 25, 50)}
_FLANDERS_LEAST_KW = 2.5
_AMOUNT = (0, 1_000_000)
_KW = number("kW", (0, 400))
_DAY = number(within=(1, 31), whole=True)
_RULES: Fields = {
    "per": choice("peak_per", ("month", "day")),
    "minutes": named_choice({str(it): f"{it} min" for it in INTERVAL_MINUTES}),
    "top_days": _DAY,
    "billing_day": _DAY,
}
_WINDOW: Answers = {name: field["selector"] for name, field in window_fields().items()}
_USUAL_RULES: Answers = {"per": "month", "minutes": "60", "top_days": 1, "billing_day": 1}


@dataclass(frozen=True)
class ChargeForm:
    """One kind of charge."""

    form: Callable[[str], Form]
    """Given the currency."""
    read: Callable[[Answers], PeakCharge]
    """Raises RefusedError."""
    answers: Callable[[PeakCharge], Answers]
    name: str
    """In English, as the translations list it among the phrases."""


def _norway(answers: Answers) -> PeakCharge:
    given = [name for name in _NORWAY_STEPS if name in answers]
    for lower, higher in pairwise(given):
        if answers[higher] < answers[lower]:
            raise RefusedError({higher: "peak_price_falls"})
    table = tuple(Step(_NORWAY_STEPS[name], answers[name]) for name in given)
    return PeakCharge(table, minutes=60, top_days=3)


def _flanders(answers: Answers) -> PeakCharge:
    """The bill takes the mean of twelve months, so in the end a month's peak costs a twelfth."""
    per_kw = answers["yearly_per_kw"] / 12
    least = _FLANDERS_LEAST_KW * per_kw
    return PeakCharge((Step(0, least), Step(_FLANDERS_LEAST_KW, least, per_kw)), minutes=15)


def _window_form(currency: str) -> Form:
    rules = dict(_RULES)
    price = {"per_kw": number(f"{currency}/kW", _AMOUNT), "per": rules.pop("per")}
    fields = price | {"minutes": rules.pop("minutes")} | _WINDOW
    return Form(
        fields,
        {"more": rules | {"free_kw": _KW}},
        required={"per_kw", "per", "minutes"},
        defaults=_USUAL_RULES,
    )


def _window(answers: Answers) -> PeakCharge:
    free_kw, window = answers.get("free_kw", 0), read_window(answers)
    table = (*([Step(0)] if free_kw else []), Step(free_kw, per_kw=answers["per_kw"]))
    windows = () if window == Window() else ((window, 1.0),)
    return PeakCharge(table, windows=windows, **_rules(answers))


def _window_answers(charge: PeakCharge) -> Answers:
    step, times = charge.table[-1], _row(charge.windows[0][0]) if charge.windows else {}
    return {"per_kw": step.per_kw, "free_kw": step.from_kw} | times | _rule_answers(charge)


def _custom_form(currency: str) -> Form:
    step: dict[str, Any] = {
        "from_kw": {"selector": _KW, "required": True},
        "fixed": {"selector": number(currency, _AMOUNT)},
        "per_kw": {"selector": number(f"{currency}/kW", _AMOUNT)},
    }
    weighted = _WINDOW | {"weight": number(within=(0, 100), usual=(0, 2))}
    window: dict[str, Any] = {name: {"selector": it} for name, it in weighted.items()}
    table, windows = (
        ObjectSelector({"fields": fields, "multiple": True, "translation_key": key})
        for fields, key in ((step, "peak_table"), (window, "peak_windows"))
    )
    dates = TextSelector({"type": TextSelectorType.DATE, "multiple": True})
    times: Fields = {"windows": windows, "holidays": dates}
    return Form(
        {"table": table, **_RULES},
        {"times": times},
        required={"per", "minutes"},
        defaults=_USUAL_RULES,
    )


def _custom(answers: Answers) -> PeakCharge:
    steps = sorted((Step(**row) for row in answers.get("table", ())), key=lambda it: it.from_kw)
    if not steps or steps[0].from_kw:
        steps.insert(0, Step(0))
    for lower, higher in pairwise(steps):
        if lower.from_kw == higher.from_kw:
            raise RefusedError({"table": "peak_step_twice"}, f"{lower.from_kw:g}")
        # The bill's own rounding aside.
        if higher.fixed < 0.99 * (lower.fixed + lower.per_kw * (higher.from_kw - lower.from_kw)):
            raise RefusedError({"table": "peak_price_falls"})
    windows = tuple((read_window(it), it.get("weight", 1.0)) for it in answers.get("windows", ()))
    holidays = read_holidays(filter(None, answers.get("holidays", ())))
    return PeakCharge(tuple(steps), windows=windows, holidays=holidays, **_rules(answers))


def _custom_answers(charge: PeakCharge) -> Answers:
    return _rule_answers(charge) | {
        "table": [asdict(step) for step in charge.table],
        "windows": [_row(window) | {"weight": weight} for window, weight in charge.windows],
        "holidays": charge.as_dict()["holidays"],
    }


def _rules(answers: Answers) -> dict[str, Any]:
    given = _USUAL_RULES | answers
    counts = {name: int(given[name]) for name in ("minutes", "top_days", "billing_day")}
    return {"per_day": given["per"] == "day", **counts}


def _rule_answers(charge: PeakCharge) -> Answers:
    stored = charge.as_dict()
    return {name: stored[name] for name in _RULES} | {"minutes": str(charge.minutes)}


def _row(window: Window) -> Answers:
    stored = window.as_dict()
    start, end = (f"{stored[it].replace('24:00', '00:00')}:00" for it in ("from", "to"))
    months = {} if window.months == ALL_MONTHS else {"months": list(map(str, stored["months"]))}
    return {"start": start, "end": end, "days": stored["days"], **months}


FORMS = {
    Kind.NORWAY: ChargeForm(
        lambda currency: Form(
            dict.fromkeys(_NORWAY_STEPS, number(currency, _AMOUNT)), required={"from_0_kw"}
        ),
        _norway,
        lambda charge: {f"from_{it.from_kw:g}_kw": it.fixed for it in charge.table},
        "Capacity steps",
    ),
    Kind.FLANDERS: ChargeForm(
        lambda currency: Form(
            {"yearly_per_kw": number(f"{currency}/kW", _AMOUNT)}, required={"yearly_per_kw"}
        ),
        _flanders,
        lambda charge: {"yearly_per_kw": round(12 * charge.table[-1].per_kw, 6)},
        "Capacity tariff",
    ),
    Kind.WINDOW: ChargeForm(_window_form, _window, _window_answers, "Demand charge"),
    Kind.CUSTOM: ChargeForm(_custom_form, _custom, _custom_answers, "Custom charge"),
}

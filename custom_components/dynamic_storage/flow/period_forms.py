"""The fields for a list of recurring periods."""

from homeassistant.helpers.selector import (
    NumberSelector,
    ObjectSelector,
    ObjectSelectorField,
    TimeSelector,
)

from ..engine.bill.windows import ALL_MONTHS, Days
from .form import choice


def window_fields() -> dict[str, ObjectSelectorField]:
    """Return the fields of a row that `read_window` takes. Any of them may be left empty."""
    return {
        "start": {"selector": TimeSelector()},
        "end": {"selector": TimeSelector()},
        "days": {"selector": choice("days", Days)},
        "months": {"selector": choice("months", map(str, sorted(ALL_MONTHS)), multiple=True)},
    }


def periods(translation_key: str, amount: str, per_kwh: NumberSelector) -> ObjectSelector:
    """Return an editor for periods that each have an amount."""
    window = window_fields()
    times = {name: window.pop(name) for name in ("start", "end")}
    return ObjectSelector(
        {
            "fields": {**times, amount: {"selector": per_kwh, "required": True}, **window},
            "multiple": True,
            "translation_key": translation_key,
        }
    )

"""Keep a refusal in view on a phone.

The dialog stays scrolled to where it was, so only a form that fits the screen is sure to show it.
"""

from collections.abc import Mapping

from homeassistant import data_entry_flow

from .form import Answers, Form

CAN_HIDE_FIELDS = hasattr(data_entry_flow, "Optional")  # Not in Home Assistant 2026.10.
# These are mended in their own field, so the others need not be shown again.
_MENDED_IN_PLACE = {
    "doubt_cents",
    "doubt_fees_overlap",
    "doubt_free",
    "doubt_overlap",
    "doubt_range",
    "doubt_role",
    "doubt_whole_day",
    "doubt_windows_overlap",
    "driven_and_read",
    "driven_by_another",
    "invalid_number",
    "out_of_range",
    "own_entity",
    "required",
    "whole_number",
}
# Each form's title points up to the error, and a long description is folded away.
_REFUSED = {
    "alert": "\N{WARNING SIGN}\N{UPWARDS ARROW} ",
    "fold": "<details><summary>",
    "folded": "</summary>",
    "unfold": "\n\n</details>",
}


def fields_to_hide(form: Form, answers: Answers, faults: Mapping[str, str]) -> set[str]:
    """Return the fields that have no part in a refusal. One with the same entity or time has."""
    at_fault = form.all_fields.keys() & faults.keys()
    if not (CAN_HIDE_FIELDS and at_fault and _MENDED_IN_PLACE.issuperset(faults.values())):
        return set()
    texts = {name: answer for name, answer in answers.items() if isinstance(answer, str)}
    clashing = {texts[name] for name in at_fault & texts.keys()}
    twins = {name for name, text in texts.items() if text in clashing}
    return form.all_fields.keys() - at_fault - twins - form.closing.keys()


def signs_of(faults: Mapping[str, str]) -> dict[str, str]:
    """Return the placeholders that show a refusal."""
    return _REFUSED if faults else dict.fromkeys(_REFUSED, "")

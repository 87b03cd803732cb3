"""The limits of the grid connection: fixed ones, and those that follow an entity."""

from . import fits
from .form import Answers, Fields, entity, number
from .refusals import RefusedError
from .roles import check_roles
from .steps import Steps

_FOLLOWED = entity("sensor", "number", "input_number", fits=fits.power)
LIMITS: Fields = {
    "import_limit_kw": number("kW", (0.05, 400)),
    "import_limit_entity": _FOLLOWED,
    "export_limit_kw": number("kW", (0, 400)),
    "export_limit_entity": _FOLLOWED,
    "dimming_entity": entity("binary_sensor", "input_boolean", "switch"),
    "dimmed_kw": number("kW", (0, 400)),
}


def check_limits(flow: Steps, answers: Answers) -> None:
    """Refuse an entity that cannot be read as a limit. It may be unavailable just now."""
    for name in ("import_limit_entity", "export_limit_entity", "dimming_entity"):
        if name not in answers:
            continue
        if not (state := flow.hass.states.get(answers[name])):
            raise RefusedError({name: "entity_not_found"})
        if name != "dimming_entity" and not fits.power(state):
            raise RefusedError({name: "power_unit"})
    check_roles(flow, "planning", answers)

"""Find what is wrong with a running entry."""

from ..engine.series import HOUR
from .faults import Faults
from .pilot import Pilot
from .repairs import Problem
from .sources import Sources
from .state import State


def find_problems(
    state: State, sources: Sources, pilot: Pilot, faults: Faults
) -> dict[Problem, dict[str, str]]:
    """Return the problems that there are now, each with the details for its notice."""
    health = state.price_health
    problems: dict[Problem, dict[str, str]] = {}
    # A rejected token has Home Assistant's own notice, which asks for a new one.
    if not health.fresh and not health.needs_reauth:
        cause = ": ".join(filter(None, (health.problem, health.detail)))
        problems[Problem.NO_PRICE] = {"cause": cause}
    if (level_problem := state.reading.level_problem) is not None:
        problem = Problem.IMPOSSIBLE_LEVEL if level_problem == "impossible" else Problem.NO_LEVEL
        problems[problem] = {"entity_id": sources.settings.home.level_entity}
    if not len(sources.home.load.between(state.now - HOUR, state.now)):
        problems[Problem.NO_LOAD] = {}
    if pilot.problem is not None:
        problems[Problem(pilot.problem)] = {"cause": pilot.cause}
    if faults:
        problems[Problem.ERROR] = {"cause": ", ".join(faults.values())}
    return problems

"""Find what is wrong with a running entry."""

from typing import TYPE_CHECKING

from ..engine.series import HOUR
from ..prices import PriceHealth
from .repairs import Problem

if TYPE_CHECKING:
    from ..coordinator import DynamicStorageCoordinator


def find_problems(
    coordinator: DynamicStorageCoordinator, health: PriceHealth
) -> dict[Problem, dict[str, str]]:
    """Return the problems that there are now, each with the details for its notice."""
    state, pilot = coordinator.data, coordinator.pilot
    problems: dict[Problem, dict[str, str]] = {}
    # A rejected token has Home Assistant's own notice, which asks for a new one.
    if not health.fresh and not health.needs_reauth:
        cause = ": ".join(filter(None, (health.problem, health.detail)))
        problems[Problem.NO_PRICE] = {"cause": cause}
    if (level_problem := state.reading.level_problem) is not None:
        problem = Problem.IMPOSSIBLE_LEVEL if level_problem == "impossible" else Problem.NO_LEVEL
        problems[problem] = {"entity_id": coordinator.settings.home.level_entity}
    if not len(coordinator.home.load.between(state.now - HOUR, state.now)):
        problems[Problem.NO_LOAD] = {}
    if pilot.problem is not None:
        problems[Problem(pilot.problem)] = {"cause": pilot.cause}
    if coordinator.faults:
        problems[Problem.ERROR] = {"cause": ", ".join(coordinator.faults.values())}
    return problems

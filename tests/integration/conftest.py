import pytest

from custom_components.dynamic_storage.runtime.planner import Planner

from .simulation import SimulatedHome


@pytest.fixture
def home(hass, enable_custom_integrations, freezer, monkeypatch):
    """A half-full battery in a house that draws 1 kW, with cheap nights and dear evenings."""
    # Otherwise each reading of the clock walks the stack.
    monkeypatch.setattr("freezegun.api.call_stack_inspection_limit", 0)
    return SimulatedHome(hass, freezer)


@pytest.fixture
def no_outlook(monkeypatch):
    """Spare long runs the outlook: it takes half of their time, and no decision rests on it."""
    monkeypatch.setattr(Planner, "outlook_due", lambda *_: False)

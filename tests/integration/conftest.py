import pytest

from .simulation import SimulatedHome


@pytest.fixture
async def home(hass, enable_custom_integrations, freezer, monkeypatch):
    """A half-full battery in a house that draws 1 kW, with cheap nights and dear evenings."""
    # Otherwise each reading of the clock walks the stack.
    monkeypatch.setattr("freezegun.api.call_stack_inspection_limit", 0)
    home = SimulatedHome(hass, freezer)
    yield home
    await home.async_close()


@pytest.fixture
def no_outlook(monkeypatch):
    """Spare long runs the outlook: it takes much of their time, and no decision rests on it."""
    planner = "custom_components.dynamic_storage.live.planner.Planner"
    monkeypatch.setattr(f"{planner}.outlook_due", lambda *_: False)

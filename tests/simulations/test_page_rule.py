"""The rule for the page can fail, and blames nothing that a trouble explains."""

import pytest

from .soak.clock import MINUTE
from .soak.rules import page
from .test_judge import Stage


@pytest.fixture
def announcing(monkeypatch):
    """Return a home whose battery has begun to charge from 50 %, by 1 % in under two minutes."""

    def announcing(percent, minutes, *, well=True, steps=()):
        stage = Stage("battery")
        at = stage.home.local(stage.home.now + minutes * MINUTE).isoformat()
        decision = {"mode": "charge", "reach_kwh": percent, "reach_at": at}
        plan = {"status": "controlling", "decision": decision, "capacity_kwh": 100, "loads": []}
        health = {"well": well, "prices": {"fresh": True, "problem": None}, "solar_forecast": None}
        health |= {"notices": [], "inputs": [], "devices": [], "batteries": [{"test": steps}]}
        reply = {"plan": plan, "health": health}
        monkeypatch.setattr(page, "read_page", lambda _, take: take(reply))
        stage.show("sensor.status", "controlling")
        stage.show("sensor.decision", "charge")
        stage.send("battery", "mode", "charge")
        return stage

    return announcing


def of_the_page(found):
    return {it for it in found if "announced" in it or "Health" in it}


@pytest.mark.parametrize(
    ("percent", "minutes", "found"),
    [
        (55, 15, set()),
        (55, 45, {"the charge ends sooner than announced"}),
        (80, 15, {"the battery has its level later than announced"}),
    ],
)
def test_a_charge_of_a_quarter_of_an_hour(announcing, percent, minutes, found):
    stage = announcing(percent, minutes)
    stage.run(15)
    stage.send("battery", "mode", "hold")
    assert of_the_page(stage.run(10)) == found


def test_a_trouble_excuses_the_announcement(announcing):
    stage = announcing(80, 15)
    stage.run(5)
    stage.home.begin("does nothing", "inert", "battery")
    assert not of_the_page(stage.run(25))


def test_a_verdict_that_does_not_fit_is_found(announcing):
    assert of_the_page(announcing(55, 15, well=False).run(2)) == {"Health warns of nothing"}
    stage = announcing(55, 15)
    stage.host.notices = {"no_price"}
    assert of_the_page(stage.run(2)) == {"Health is green above a trouble"}


def test_a_failed_battery_test_explains_the_verdict_for_longer_than_its_episode(announcing):
    stage = announcing(50, 1, well=False, steps=[{"is_fault": True}])
    stage.home.begin("battery test", "owner", "batteries")
    stage.run(2)
    stage.home.episodes.clear()
    assert not of_the_page(stage.run(40))

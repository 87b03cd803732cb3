"""The promised names, and what programs written against the first release rely on."""

import re
import runpy
import sys
from datetime import time
from pathlib import Path

import numpy as np
import pytest

from custom_components.dynamic_storage.engine import api
from custom_components.dynamic_storage.engine.curve import CELLS, threshold_curves
from custom_components.dynamic_storage.engine.plan import possible_moves
from custom_components.dynamic_storage.engine.scenarios import Scenarios
from custom_components.dynamic_storage.prices import Days, NetworkFee, Tariff

from ..repository.paths import ROOT
from .scenes import MIDNIGHT, SETTINGS, plan_for, published, series

MANUAL = (ROOT / "docs" / "python.md").read_text()


def test_the_manual_has_every_promised_name():
    assert set(api.__all__) <= set(re.findall(r"`(\w+)", MANUAL))


@pytest.fixture
def home_csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        f"2026-01-{day:02}T{hour:02}:00:00+00:00,{0.1 if hour < 12 else 0.4},1"
        for day in range(1, 32)
        for hour in range(24)
    ]
    Path("home.csv").write_text("\n".join(["start,price,load_kwh", *rows]))
    return Path("home.csv")


def test_the_manuals_example_prints_a_saving(home_csv, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "dynamic_storage.api", api)
    exec(re.search(r"```python(.*?)```", MANUAL, re.DOTALL)[1], {})
    # Two weeks are replayed, and each day 10 kWh are bought at 0.10 and used at 0.40.
    assert float(capsys.readouterr().out) == pytest.approx(14 * 2.74, rel=0.02)


def test_results_have_the_promised_attributes(home_csv):
    records, snapshot = api.read_records(home_csv), published([0.1, *[0.5] * 47])
    plan = api.make_plan(api.fit(snapshot, SETTINGS), snapshot, SETTINGS)
    results = {
        "Decision": api.decide(plan, api.Moment(MIDNIGHT, 0), None),
        "Records": records,
        "Trace": api.backtest(records, SETTINGS, start=records.start[-2]),
        "Comparison": api.compare(records, SETTINGS, []),
        "Sizing": api.size_battery(records, SETTINGS, cost_per_kwh=1, years=1, capacities=[5]),
    }
    for name, result in results.items():
        assert type(result) is getattr(api, name)
        promised = re.findall(r"`(\w+)", re.search(rf"\| `{name}` \| (`.*)", MANUAL)[1])
        assert [it for it in promised if not hasattr(result, it)] == []


def test_scenarios_and_curves_work_as_in_the_first_release():
    plan = plan_for(published([0.1, 0.5, 0.2]))
    made = plan.scenarios
    first_fields = list(vars(made).values())[:7]
    scenarios = Scenarios(*first_fields)
    moves = possible_moves(scenarios, SETTINGS, None, plan.typical_price)
    curves = threshold_curves(scenarios, moves, SETTINGS)
    assert [curve.shape[2] for curve in curves] == [CELLS] * len(made.steps)
    assert curves[0][0, 0] == pytest.approx(plan.curve, abs=1e-6)


@pytest.mark.parametrize(("end", "hours"), [(time(6), 8), (time(22), 24)])
def test_a_tariff_takes_the_first_releases_network_fee(end, hours):
    fee = NetworkFee(time(22), end, 0.1, Days.ALL)
    tariff, market = Tariff(network_fees=(fee,)), series(np.zeros(24))
    assert tariff.paid(market, api.Clock(), frozenset()).value.sum() == pytest.approx(0.1 * hours)
    assert fee.at(market.start).sum() == pytest.approx(0.1 * hours)
    assert NetworkFee.from_dict(fee.as_dict()) == fee


def test_diagnostics_replay_as_the_first_release_told_its_users(monkeypatch, capsys):
    download = Path(__file__).parent / "cli" / "diagnostics_0.1.0.json"
    monkeypatch.setattr(sys, "argv", ["replay", str(download)])
    with pytest.raises(SystemExit, match="0"):
        runpy.run_module("tests.integration.replay", run_name="__main__")
    assert "Recorded" in capsys.readouterr().out

"""Time EMHASS, in its own environment, on the problems that speed.py sends as JSON lines."""

from __future__ import annotations

import asyncio
import json
import logging
import sys
import time
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import emhass
import pandas as pd
from emhass import utils
from emhass.optimization import Optimization

LOGGER = logging.getLogger("emhass")
BATTERY_ONLY = {
    "number_of_deferrable_loads": 0,
    "set_use_pv": True,
    "set_use_battery": True,
    "battery_nominal_energy_capacity": 10_000,
    "battery_charge_power_max": 5000,
    "battery_discharge_power_max": 5000,
    "battery_charge_efficiency": 0.9**0.5,
    "battery_discharge_efficiency": 0.9**0.5,
    "battery_minimum_state_of_charge": 0.0,
    "battery_maximum_state_of_charge": 1.0,
    "maximum_power_from_grid": 30_000,
    "maximum_power_to_grid": 30_000,
}


@cache
def optimiser(slots: int, minutes: int, cost_per_kw: float, exports: bool) -> Any:
    """Build it once for each size, so that later solves are warm."""
    data = Path(emhass.__file__).parent / "data"
    paths = {"associations_path": data / "associations.csv", "data_path": data}
    config = json.loads((data / "config_defaults.json").read_text())
    config |= BATTERY_ONLY | {"optimization_time_step": minutes}
    config |= {"capacity_cost_per_kw": cost_per_kw, "set_nodischarge_to_grid": not exports}
    params = asyncio.run(utils.build_params(paths, {"time_zone": "UTC"}, config, LOGGER))
    parts = utils.get_yaml_parse(params, LOGGER)
    return Optimization(*parts, "price", "export", "profit", paths, LOGGER, num_timesteps=slots)


def solve(problem: dict[str, Any]) -> float:
    """Return the processor's seconds for one plan."""
    slots, minutes = len(problem["columns"]["price"]), problem["minutes"]
    index = pd.date_range("2026-01-01", periods=slots, freq=f"{minutes}min", tz="UTC")
    frame, solver = (
        pd.DataFrame(problem["columns"], index),
        optimiser(slots, minutes, problem["cost_per_kw"], problem["exports"]),
    )
    began = time.process_time()
    plan = solver.perform_naive_mpc_optim(frame, frame["pv_w"], frame["load_w"], slots, 0.5, 0.5)
    seconds = time.process_time() - began
    if (status := plan["optim_status"].iloc[0]) != "Optimal":
        sys.exit(f"EMHASS did not solve the problem: {status}")
    return seconds


if __name__ == "__main__":
    print(version("emhass"), flush=True)
    for line in sys.stdin:
        print(solve(json.loads(line)), flush=True)

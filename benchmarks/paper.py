"""Repeat the paper's experiments on a year of hourly prices and load; see docs/paper.md."""

from __future__ import annotations

from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from custom_components.dynamic_storage.engine.battery import Battery
from custom_components.dynamic_storage.engine.cli.console import progress
from custom_components.dynamic_storage.engine.cli.plots import new_figure
from custom_components.dynamic_storage.engine.comparison import compare
from custom_components.dynamic_storage.engine.files.reader import read_records
from custom_components.dynamic_storage.engine.forecast.deta import peak_hours
from custom_components.dynamic_storage.engine.inputs import Settings, Strategy
from custom_components.dynamic_storage.engine.mixture import Mixture, fit_mixture, select_mixture
from custom_components.dynamic_storage.engine.paper.decomposition import decompose
from custom_components.dynamic_storage.engine.paper.eta import offline_cost
from custom_components.dynamic_storage.engine.paper.regret import (
    Uniform,
    competitive_ratio,
    expected_lowest,
    regret,
    regret_bound,
)
from custom_components.dynamic_storage.engine.records import Records
from custom_components.dynamic_storage.engine.series import DAY, HOUR, Floats, Ints
from custom_components.dynamic_storage.engine.sizing import Curve, size_battery

AUGUST = 8
TRAINING_DAYS = 21
TEST_DAYS = 7
PEAK_PERCENTILE = 40
COMPONENTS = range(1, 9)
SHOT_LENGTHS = (2, 4, 8, 16, 24, 48)
SHARES_OF_PEAK = (0.2, 1.0)
SYNTHETIC_RUNS = 20
DAILY_CAPACITY_KWH = 2
COST_PER_KWH, YEARS = 100, 10
STRATEGIES = (Strategy.DETA, Strategy.DETA_P, Strategy.DETA_I)


@dataclass(frozen=True)
class Month:
    """One month's rows."""

    price: Floats
    load: Floats
    day: Ints
    hour: Ints


def split_months(records: Records) -> dict[int, Month]:
    """Return the months by their number, in local time."""
    days, seconds = np.divmod(records.clock.local(records.start), DAY)
    numbers = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    months = {}
    for number in np.unique(numbers).tolist():
        rows = numbers == number
        day, hour = days[rows] - days[rows][0], seconds[rows] // HOUR
        months[number] = Month(records.price[rows], records.load_kwh[rows], day, hour)
    return months


def synthetic_ratio(mixture: Mixture, load: Floats) -> float:
    """Return ETA's mean ratio on prices drawn from the very mixture that it is given."""
    rng, capacity = np.random.default_rng(0), 0.1 * load.max()
    ratios = [
        competitive_ratio(load, capacity, mixture.sample(rng, len(load)), [mixture] * len(load))
        for _ in range(SYNTHETIC_RUNS)
    ]
    return float(np.mean(ratios))


def monthly_ratios(month: Month) -> Floats:
    """Train once on three weeks, test on the last. Return [capacity, no battery or strategy]."""
    train, test = month.day < TRAINING_DAYS, month.day > month.day[-1] - TEST_DAYS
    peak = peak_hours(month.hour[train], month.price[train], PEAK_PERCENTILE)
    groupings = (np.zeros_like(month.hour), month.hour, np.isin(month.hour, list(peak)))
    models = []
    for groups in groupings:
        fits = {g: select_mixture(month.price[train & (groups == g)]) for g in np.unique(groups)}
        models.append([fits[group] for group in groups[test]])
    price, load = month.price[test], month.load[test]
    return np.array(
        [
            [price @ load / offline_cost(decompose(load, capacity), price)]
            + [competitive_ratio(load, capacity, price, model) for model in models]
            for capacity in month.load.max() * np.array(SHARES_OF_PEAK)
        ]
    )


def daily_ratios(records: Records) -> list[float]:
    """Run the product's own planner, refitted each day. The last ratio is `adaptive`'s."""
    settings = Settings(
        Battery(DAILY_CAPACITY_KWH), training_days=TRAINING_DAYS, peak_percentile=PEAK_PERCENTILE
    )
    with progress("daily refits") as report:
        result = compare(
            records, settings, (*STRATEGIES, Strategy.ADAPTIVE), known_load=True, progress=report
        )
    bills = [result.bill_no_battery, *(trace.bill for trace in result.traces.values())]
    return [bill / result.hindsight.bill for bill in bills]


def draw(path: Path, bic: Floats, regrets: Floats, monthly: Floats, sizes: Curve) -> None:
    """Draw our counterparts of the paper's figures."""
    figure, (fits, shots, months, sizing) = new_figure(2, 2, (10, 7))
    fits.plot(COMPONENTS, bic, ".-")
    fits.plot(COMPONENTS[bic.argmin()], bic.min(), "*", color="C0", markersize=14)
    fits.set(title="August's prices", xlabel="Components", ylabel="BIC")
    shots.plot(SHOT_LENGTHS, regrets, ".-")
    shots.set(title="One-shot load", xlabel="Slots to buy in", ylabel="Regret ratio", ylim=0)
    numbers = np.arange(1, len(monthly) + 1)
    for name, ratios in zip(("no battery", *STRATEGIES), monthly[:, -1].T, strict=True):
        months.plot(numbers, ratios, ".-", label=name)
    months.axhline(1.1, color="black", linestyle=":", label="the paper's DETA, mean")
    months.set(title="Capacity = peak load", xlabel="Month", ylabel="Competitive ratio")
    months.set(xticks=numbers, ylim=(1, 1.4 * monthly.max() - 0.4))
    months.legend(frameon=False, ncols=3, fontsize="small", loc="upper left")
    points = np.array([(0, 0), *((at.capacity_kwh, at.yearly_saving) for at in sizes.points)])
    sizing.plot(*points.T, ".-", label="saving with hindsight")
    sizing.axline((0, 0), slope=COST_PER_KWH / YEARS, color="black", linestyle=":", label="cost")
    if best := sizes.best:
        sizing.plot(best.capacity_kwh, best.yearly_saving, "*", color="C0", markersize=14)
    sizing.set(title="Sizing", xlabel="Capacity, kWh", ylabel="Per year")
    sizing.legend(frameon=False)
    figure.savefig(path)


def show(label: str, values: Floats | list[float], digits: int = 3) -> None:
    """Print one row of results."""
    print(f"{label:<40}", *(f"{value:10.{digits}f}" for value in values), flush=True)


def main() -> None:
    """Run every experiment."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a calendar year: start, price, load_kwh")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    parser.add_argument("--quick", action="store_true", help="leave out the daily refits")
    arguments = parser.parse_args()
    try:
        records = read_records(arguments.file)
    except ValueError as error:
        parser.error(str(error))
    months = split_months(records)
    if len(months) != 12 or len(records) > 366 * 24:
        parser.error("the file must hold one calendar year of hourly slots")

    august = months[AUGUST]
    bic = np.array([fit_mixture(august.price, size).bic(august.price) for size in COMPONENTS])
    mixture = fit_mixture(august.price, COMPONENTS[bic.argmin()])
    show("Components", list(COMPONENTS), 0)
    show("BIC of August's prices", bic, 0)
    regrets = np.array([regret(mixture, slots) for slots in SHOT_LENGTHS])
    regret_ratios = regrets / [expected_lowest(mixture, slots) for slots in SHOT_LENGTHS]
    print()
    show("Slots to buy in", list(SHOT_LENGTHS), 0)
    show("Regret of a one-shot load, per MWh", 1000 * regrets, 2)
    show("Regret ratio", regret_ratios)
    show("Regret on U(0, 1)", [regret(Uniform(0, 1), slots) for slots in SHOT_LENGTHS])
    show("Theorem 2's bound on it", [regret_bound(Uniform(0, 1), slots) for slots in SHOT_LENGTHS])
    show("Synthetic ratio, B = 10 % of peak", [synthetic_ratio(mixture, august.load)])

    names = ("no battery", *STRATEGIES, Strategy.ADAPTIVE)
    print(f"\n{'Competitive ratio':<40}", *(f"{name:>10}" for name in names))
    monthly = np.array([monthly_ratios(month) for month in months.values()])
    for share, ratios in zip(SHARES_OF_PEAK, monthly.mean(axis=0), strict=True):
        show(f"Mean of the months, B = {share:.0%} of peak", ratios)
    if not arguments.quick:
        show(f"Refitted daily, B = {DAILY_CAPACITY_KWH} kWh", daily_ratios(records))

    sizing = size_battery(records, Settings(Battery(1)), cost_per_kwh=COST_PER_KWH, years=YEARS)
    (sizes,) = sizing.curves
    print(f"\nSizing with hindsight, at {COST_PER_KWH} per kWh over {YEARS} years")
    show("Capacity, kWh", [point.capacity_kwh for point in sizes.points], 1)
    show("Saving a year", [point.yearly_saving for point in sizes.points], 2)
    show("Best capacity, kWh", [sizes.best.capacity_kwh if sizes.best else 0], 1)
    if arguments.plot:
        draw(arguments.plot, bic, regret_ratios, monthly, sizes)


if __name__ == "__main__":
    main()

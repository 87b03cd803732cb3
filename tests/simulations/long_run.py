"""One seed of `scripts/soak`, which hands this file to pytest."""

import logging
import statistics
import time

from homeassistant.helpers.storage import Store

from .loads import LoadSoak
from .markets import LEAST_SHARE, Market
from .soak import SOAKED_WAYS, Soak


async def test_a_long_run(home, hass_storage, no_outlook, caplog, arguments, seed):
    logging.getLogger().setLevel(logging.ERROR)
    logging.getLogger("homeassistant.components.script").setLevel(logging.CRITICAL)
    began = time.process_time()
    if arguments.prices:
        market = Market.read(arguments.prices, arguments.zone, arguments.published_at)
    else:
        market = Market.made_up(seed, arguments.days)
    kind = LoadSoak if arguments.loads else Soak
    soak = kind(home, hass_storage, market, SOAKED_WAYS[seed % len(SOAKED_WAYS)], seed)
    judge, days = soak.judge, min(arguments.days, market.days)
    print(f"\nSeed {seed}: {soak.way}; level, power and settings every {soak.paces} s", flush=True)
    await soak.async_start()
    commands, shown = {False: [], True: []}, set()
    for day in range(days):
        troubled = day // arguments.spell % 2 == 1
        await soak.async_day(troubled=troubled)
        commands[troubled].append(soak.daily_commands[-1])
        Store._async_write_data.reset_mock()  # It keeps all that was ever written.
        for finding in sorted({*judge.unsafe, *judge.false_notices} - shown):
            print(f"  {finding}", flush=True)
            shown.add(finding)
    live, planned = soak.market.savings(soak.settings, soak.calm_spans)

    print(f"  {days} days, {len(soak.met)} troubles, {time.process_time() - began:.0f} s of CPU")
    print(f"  Unsafe commands: {len(judge.unsafe)}. False notices: {len(judge.false_notices)}.")
    for name, counts in zip(("calm", "troubled"), commands.values(), strict=True):
        if counts:
            print(
                f"  Commands on a {name} day: {statistics.mean(counts):.1f}, at most {max(counts)}"
            )
    print(f"  Saved on calm days: {live:.2f} of the backtest's {planned:.2f}, {live / planned:.1%}")
    if arguments.loads:
        print(f"  Deadlines of the car: {len(soak.car.left)}, missed {len(soak.car.missed)}.")
    findings = len(judge.unsafe + judge.false_notices + caplog.messages)
    assert findings == 0
    assert live >= LEAST_SHARE * planned

"""Watches, through Home Assistant's API, that the battery follows the price."""

import math

from .client import SandboxError, wait_for
from .entry import Entry
from .household import BATTERY, ENTITIES
from .instance import Instance, complaints
from .stage import Stage

# Far enough out to be cheap, and dear, at any hour of any market's day.
CHEAP_PRICE = -0.5
DEAR_PRICE = 5.0
# Just short of the next whole percent, so that a charge soon shows in the level.
LEVEL_PERCENT = 50.48
LEVEL_KWH = BATTERY.capacity_kwh * LEVEL_PERCENT / 100


async def prepare_check(stage: Stage) -> None:
    """Begin with a charge that is due at once, since any other mode has to last its dwell time."""
    stage.comed.pin(CHEAP_PRICE)
    stage.household.to_lose = ("discharge", False)
    await stage.household.set_level(stage.client, LEVEL_KWH)


async def check_control(entry: Entry) -> None:
    """Raise SandboxError unless the battery charges at a cheap price and stops at a dear one."""
    household, client = entry.stage.household, entry.stage.client

    async def has_risen() -> bool:
        return float(await client.state(ENTITIES["level"])) > LEVEL_PERCENT

    household.level_kwh = LEVEL_KWH
    await _follow(entry, CHEAP_PRICE, charging=True)
    await wait_for("the charge to show in the battery's level", has_risen)
    await _follow(entry, DEAR_PRICE, charging=False)
    if household.to_lose:
        raise SandboxError("The command that was to be lost was never sent.")
    if household.were_both_on:
        raise SandboxError("Both of the battery's switches were on.")


def check_log(instance: Instance) -> None:
    """Raise SandboxError if Home Assistant complained of the integration."""
    if found := complaints(instance.log):
        raise SandboxError("\n\n".join(["Home Assistant's log complains:", *found]))
    print("The log has no warning or error from the integration.", flush=True)


async def _follow(entry: Entry, price: float, *, charging: bool) -> None:
    client, comed, decision = entry.stage.client, entry.stage.comed, entry.entities["decision"]
    wanted = {
        entry.entities["status"]: "controlling",
        decision: "charge" if charging else "discharge",
        ENTITIES["charge"]: "on" if charging else "off",
        ENTITIES["discharge"]: "off" if charging else "on",
    }
    seen: dict[str, str] = {}

    async def has_followed() -> bool:
        await client.call("homeassistant.update_entity", entity_id=decision)
        seen.update({state["entity_id"]: state["state"] for state in await client.get("states")})
        discharging_kw = float(seen[ENTITIES["battery_power"]])
        return (
            wanted.items() <= seen.items()
            and (discharging_kw < 0 if charging else discharging_kw > 0)
            and math.isclose(
                float(seen[entry.entities["current_price"]]),
                price + comed.market.delivery_fee,
                abs_tol=0.001,
            )
        )

    comed.pin(price)
    try:
        await wait_for(f"the battery to follow a price of {price:.2f}", has_followed, 360, pause=2)
    finally:
        shown = (entry.entities["current_price"], *wanted, ENTITIES["battery_power"])
        print(", ".join(f"{name} is {seen.get(name)}" for name in shown), flush=True)

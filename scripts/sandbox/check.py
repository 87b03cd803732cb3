"""Watches, through Home Assistant's API, that the battery follows the price."""

import math

from .client import SandboxError, wait_for
from .entry import Entry
from .household import BATTERY, ENTITIES
from .instance import Instance, complaints

# Far enough out to be cheap, and dear, at any hour of any market's day.
CHEAP_PRICE = -0.5
DEAR_PRICE = 5.0


async def check_control(entry: Entry) -> None:
    """Raise SandboxError unless the battery charges at a cheap price and stops at a dear one."""
    entry.stage.household.level_kwh = BATTERY.capacity_kwh / 2
    await _follow(entry, CHEAP_PRICE, charging=True)
    await _follow(entry, DEAR_PRICE, charging=False)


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
        if seen[ENTITIES["charge"]] == seen[ENTITIES["discharge"]] == "on":
            raise SandboxError("Both of the battery's switches are on.")
        return wanted.items() <= seen.items() and math.isclose(
            float(seen[entry.entities["current_price"]]),
            price + comed.market.delivery_fee,
            abs_tol=0.001,
        )

    async def has_moved() -> bool:
        change = float(await client.state(ENTITIES["level"])) - float(seen[ENTITIES["level"]])
        return change > 0 if charging else change < 0

    comed.pin(price)
    try:
        await wait_for(f"the battery to follow a price of {price:.2f}", has_followed, 120)
        await wait_for("the battery's level to move", has_moved)
    finally:
        shown = (entry.entities["current_price"], *wanted)
        print(", ".join(f"{name} is {seen.get(name)}" for name in shown), flush=True)

"""The websocket commands for the page's savings and replays. They are private to it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import probatio
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.const import ATTR_CONFIG_ENTRY_ID
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.util import dt as dt_util

from ...const import DOMAIN
from ...engine.period import Progress
from ...support.holidays import async_holidays
from .. import DAYS, SIZING
from ..history import History
from ..permissions import async_may_control
from ..replay import REPLAY_CHANGED, RUNNING_REPLAY, async_end_replay
from ..websocket import Commands, Message, async_controlled_entry, async_register, entry_of
from .answers import Result, SoFar, on_size, on_strategies, on_tariff
from .hindsight import async_is_judging, async_judge
from .runs import async_runs
from .tariff import MARKET_TERMS, OtherTariff

MOST_ROWS = 50
_ENVELOPE = ("id", "type", "kind", ATTR_CONFIG_ENTRY_ID)
_ROWS = probatio.All(list, probatio.Length(max=MOST_ROWS))
_TARIFF = {
    **{probatio.Optional(name): probatio.Any(int, float) for name in MARKET_TERMS},
    **{probatio.Optional(name): _ROWS for name in ("periods", "fees", "export_periods")},
    **{probatio.Optional(name): object for name in ("price", "export_price")},
}
_QUESTIONS: dict[str, dict[Any, Any]] = {
    "strategies": {},
    "size": SIZING,
    "tariff": {
        probatio.Required("tariff"): _TARIFF,
        probatio.Optional("peak_charges"): probatio.All(list, probatio.Length(max=4)),
    },
}


@callback
def async_setup_what_if(hass: HomeAssistant) -> None:
    """Register the commands."""
    fields = {
        probatio.Optional(str(name)): object
        for known in (DAYS, *_QUESTIONS.values())
        for name in known
    }
    commands: Commands = {
        "savings": (_async_savings, {}),
        "what_if/subscribe": (_async_subscribe, {}),
        "what_if/start": (
            _async_start,
            {probatio.Required("kind"): probatio.In(_QUESTIONS)} | fields,
        ),
        "what_if/cancel": (_async_cancel, {}),
    }
    async_register(hass, commands)


async def _async_savings(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    entry = entry_of(hass, message)
    coordinator = entry.runtime_data
    if await async_may_control(hass, entry, connection.user.id):
        async_judge(hass, entry)
    savings, settings = coordinator.savings, coordinator.settings
    hindsight = savings.past.verdict.saved
    months = savings.days.by_month(hindsight)
    set_up = {
        "energy": settings.has_battery,
        "peak": settings.grid.peak_charges,
        "loads": settings.loads,
    }
    reply = {
        "currency": coordinator.currency,
        "parts": [name for name, has in set_up.items() if has or any(it[name] for it in months)],
        "hindsight_pending": async_is_judging(entry),
        "days": savings.days.by_day(hindsight),
        "months": months,
    }
    connection.send_result(message["id"], reply)


async def _async_subscribe(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    entries = hass.config_entries.async_entries(DOMAIN)
    known = [it for it in entries if message.get(ATTR_CONFIG_ENTRY_ID) in (None, it.entry_id)]
    runs = await async_runs(
        hass, (known[0] if len(known) == 1 else entry_of(hass, message)).entry_id
    )
    sent: object = None

    @callback
    def send() -> None:
        nonlocal sent
        if (state := runs.describe()) != sent:
            connection.send_event(message["id"], sent := state)

    connection.subscriptions[message["id"]] = async_dispatcher_connect(hass, REPLAY_CHANGED, send)
    connection.send_result(message["id"])
    send()


async def _async_start(hass: HomeAssistant, connection: ActiveConnection, message: Message) -> None:
    entry, kind = await async_controlled_entry(hass, connection, message), message["kind"]
    given = {key: it for key, it in message.items() if key not in _ENVELOPE}
    asked = probatio.Schema(DAYS | _QUESTIONS[kind])(given)
    coordinator, now, days = entry.runtime_data, dt_util.utcnow(), asked.get("days")
    history = History.of(coordinator, now)
    answer: Callable[[Progress, SoFar], Result]
    if kind == "tariff":
        tariff = OtherTariff.asked_for(asked, coordinator.settings.tariff)
        market = coordinator.prices.market(now)
        holidays = await async_holidays(hass) if tariff.needs_holidays else frozenset()
        other = await hass.async_add_executor_job(tariff.applied, history, market, holidays)
        answer = partial(on_tariff, history, other, days)
    elif kind == "size":
        answer = partial(on_size, history, asked)
    else:
        answer = partial(on_strategies, history, days)
    # Too short a history is a refusal, and no failed run.
    await hass.async_add_executor_job(history.latest, days)
    runs = await async_runs(hass, entry.entry_id)
    # Asked again, since the entry may have been unloaded meanwhile.
    runs.async_start(entry_of(hass, message), kind, given, history.context, answer)
    connection.send_result(message["id"])


async def _async_cancel(
    hass: HomeAssistant, connection: ActiveConnection, message: Message
) -> None:
    entry = await async_controlled_entry(hass, connection, message)
    if (replay := hass.data.get(RUNNING_REPLAY)) and replay.entry_id == entry.entry_id:
        async_end_replay(hass, replay)
    connection.send_result(message["id"])

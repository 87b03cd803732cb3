"""Between whole writes, only what has changed is stored."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from custom_components.dynamic_storage.support.changes import changed, changes

texts = st.lists(st.sampled_from(["0.0 " * 9, "0.25 ", "1 "]), max_size=12).map("".join)
values = st.recursive(
    st.none() | st.integers(0, 3) | texts,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("abc"), inner),
    max_leaves=10,
)


@given(st.lists(st.tuples(values, values) | st.tuples(texts, texts), min_size=10, max_size=10))
def test_any_value_is_made_again_of_its_changes(pairs):
    for old, new in pairs:
        assert changed(old, json.loads(json.dumps(changes(old, new)))) == new


def test_a_window_that_moves_on_costs_only_what_is_new():
    def stored(first):
        slots = range(first, first + 5000)
        text = " ".join(str(it % 7 and it) for it in slots)
        return {"runs": [{"values": text}], "rows": [[it, "hold"] for it in slots]}

    change = changes(stored(0), stored(4))
    assert len(json.dumps(change)) < 250
    assert changed(stored(0), change) == stored(4)


@pytest.mark.usefixtures("no_outlook")
@pytest.mark.parametrize("damage", ["?", {}, {"changes": "[1, 2]"}], ids=str)
async def test_control_does_not_come_on_again_if_its_last_change_is_lost(
    home, hass_storage, damage
):
    await home.async_start(control=True)
    await home.async_call("switch.control", "turn_off")
    await home.async_crash(hass_storage)
    assert hass_storage[home.store_key("state")]["data"]["pilot"]["enabled"]
    latest = hass_storage[home.store_key("state_changes")]
    latest["data"] = latest["data"] | damage if "changes" in damage else damage
    await home.async_set_up()
    assert home.state("switch.control").state == "off"


async def test_changes_to_another_whole_are_left_out(home, hass_storage):
    await home.async_start()
    await home.async_unload()
    backup = hass_storage[home.store_key("state")]
    await home.async_set_up()
    await home.async_call("switch.use_learnt_figures", "turn_off")
    await home.async_unload()
    await home.async_set_up()
    await home.async_call("switch.control", "turn_on")
    await home.async_crash(hass_storage)

    hass_storage[home.store_key("state")] = backup
    await home.async_set_up()
    assert home.state("switch.control").state == "off"

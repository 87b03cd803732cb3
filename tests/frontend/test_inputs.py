"""What is typed on the page and the card is sent whole, and what would go wrong is asked first."""

from playwright.async_api import expect

from .replies import FORESEEN, STATES, slot, with_a_car
from .stage import nothing_is_sent, sent

RAISE = {"peak_raise": {"kw": 9.4, "cost": 12.5}}


async def open_controls(page, mount, view, **replies):
    await mount(with_a_car(), view=view, states=STATES, **replies)
    if view is None:
        await page.locator("summary").first.click()
    await page.get_by_label("Amount").wait_for()


async def test_no_input_sends_anything_while_it_is_typed_in(page, mount):
    for view in "now", None, "what-if":
        if view == "what-if":
            await mount(with_a_car(), view=view)
            await page.get_by_role("combobox").select_option("two_rates")
        else:
            await open_controls(page, mount, view)
        fields = await page.locator("input:visible").all()
        assert len(fields) >= 6
        for field in fields:
            await field.focus()
            await page.keyboard.press("1")
            assert await nothing_is_sent(page), (view, await field.get_attribute("type"))
            await page.keyboard.press("Escape")
        # What a form takes, the page takes too.
        assert await page.locator("[type=number]:not([step=any])").count() == 0


async def test_a_value_is_sent_once_on_enter_or_on_leaving_its_field(page, mount):
    await open_controls(page, mount, "now")
    ready_by, amount = page.get_by_label("Ready by"), page.get_by_label("Amount")

    await ready_by.focus()
    for key in "1000":
        await page.keyboard.press(key)
        assert await nothing_is_sent(page)
    await amount.focus()
    assert await sent(page) == {"name": "set_value", "entity_id": "time.car", "time": "10:00"}

    await amount.fill("2.2")
    await page.keyboard.press("Enter")
    assert await sent(page) == {"name": "set_value", "entity_id": "number.car", "value": "2.2"}
    await amount.blur()
    assert await nothing_is_sent(page)

    await amount.fill("3")
    await page.get_by_role("button", name="Save").tap()
    assert (await sent(page))["value"] == "3"
    assert await nothing_is_sent(page)


async def test_half_a_value_is_not_sent_when_the_window_or_the_plan_goes(page, mount):
    await open_controls(page, mount, "now")
    ready_by = page.get_by_label("Ready by")
    await ready_by.focus()
    await page.keyboard.press("1")

    await ready_by.dispatch_event("blur")
    assert await nothing_is_sent(page)
    await page.evaluate("replies.get_plan = null")
    await page.clock.run_for("01:01")
    await expect(ready_by).to_have_count(0)
    assert await nothing_is_sent(page)


async def test_a_wish_that_will_miss_or_cost_is_asked_about_first(page, mount):
    foreseen = {
        "foresee/level": FORESEEN | RAISE | {"reach_level": 93},
        "foresee/now": FORESEEN | RAISE | {"late_until": slot(18)["start"]},
    }
    cost = "can take the import to 9.4 kW, and add about €12.50"
    wishes = [
        ("Set", "cannot reach 100% by Wed 07:00. It will get to about 93%.", "charge_by"),
        ("Now", "will not be ready by Wed 07:00, but at about Wed 08:00.", "turn_on"),
        ("Start", cost, "override"),
    ]
    question = page.get_by_role("alert").locator(".notice")
    for view in "now", None:
        await open_controls(page, mount, view, **foreseen)
        for name, warning, action in wishes:
            for answer in "Leave it", "Do it anyway":
                await page.get_by_role("button", name=name, exact=True).click()
                await expect(question).to_contain_text(warning)
                await expect(question).to_contain_text(cost)
                assert await nothing_is_sent(page)
                await page.get_by_role("button", name=answer).click()
            assert (await sent(page))["name"] == action


async def test_a_stop_below_the_level_is_questioned_until_it_is_changed(page, mount):
    await open_controls(page, mount, "now")
    await page.get_by_label("Stop at").fill("40")
    await page.keyboard.press("Enter")
    warning = page.get_by_text("The battery is at 90%, so with a stop at 40% it would only rest.")
    await expect(warning).to_be_visible()
    assert await nothing_is_sent(page)

    await page.get_by_label("Stop at").fill("95")
    await expect(warning).to_have_count(0)

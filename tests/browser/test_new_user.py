"""A new user's first minutes, in a real browser and a real Home Assistant."""

import re
from pathlib import Path

from playwright.async_api import expect

from scripts.sandbox.client import wait_for
from scripts.sandbox.instance import complaints

HASS = "document.querySelector('home-assistant').hass"


async def log_in(page, demo):
    await page.goto(f"{demo['url']}/config/integrations/dashboard")
    await page.locator("input[name=username]").fill(demo["username"])
    await page.locator("input[name=password]").fill(demo["password"])
    await page.keyboard.press("Enter")


async def choose_prices(page, demo):
    dialog = page.locator("dialog-data-entry-flow")
    submit = dialog.get_by_role("button", name=re.compile("Submit|Next"))
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration input").first.fill("Dynamic Storage")
    await page.locator("dialog-add-integration").get_by_text("Dynamic Storage", exact=True).click()

    await dialog.get_by_text("ComEd Hourly Pricing").first.click()
    await submit.click()
    await dialog.get_by_text("Connection", exact=True).click()
    await dialog.locator("ha-selector-text input").fill(demo["comed_url"])
    await submit.click()
    await dialog.get_by_text("Yes, continue").first.click()


async def walk_the_config_flow(page, demo):
    dialog = page.locator("dialog-data-entry-flow")
    submit = dialog.get_by_role("button", name=re.compile("Submit|Next"))

    async def click(text):
        await dialog.get_by_text(text).first.click()

    async def pick(label, entity):
        await (
            dialog.locator("ha-selector-entity")
            .filter(has_text=label)
            .first.locator("ha-picker-field")
            .click()
        )
        picker = page.locator("ha-picker-combo-box")
        await picker.locator("input").fill(demo["entities"][entity])
        name = await page.evaluate(
            f"id => {HASS}.states[id].attributes.friendly_name", demo["entities"][entity]
        )
        await picker.get_by_text(name, exact=True).first.click()
        await expect(picker).to_have_count(0)

    await choose_prices(page, demo)
    await pick("Battery level", "level")
    await pick("House load", "load")
    await submit.click()
    await dialog.locator("ha-selector-number input").first.fill("13.5")
    await submit.click()

    await click("A charge and a discharge switch")
    await pick("Charge switch", "charge")
    await pick("Discharge switch", "discharge")
    await click("Lets the battery cover the house")
    await submit.click()
    await dialog.get_by_role("button", name=re.compile("finish", re.I)).click()


async def add_the_card_from_the_picker(page, demo):
    board = {"url_path": "my-battery"}
    view = {"type": "sections", "sections": [{"type": "grid", "cards": []}]}
    for message in (
        {"type": "lovelace/dashboards/create", "title": "Battery", **board},
        {"type": "lovelace/config/save", "config": {"views": [view]}, **board},
    ):
        await page.evaluate(f"message => {HASS}.callWS(message)", message)
    await page.goto(f"{demo['url']}/my-battery/0?edit=1")

    await page.get_by_role("button", name="Add card").click()
    await page.get_by_role("tab", name="By card").click()
    picker = page.locator("hui-card-picker")
    await picker.locator("input").first.fill("Dynamic Storage")
    await expect(picker.locator("dynamic-storage-card .headline")).to_be_visible()
    await picker.locator(".card", has=page.locator("dynamic-storage-card")).click()

    editor = page.locator("hui-dialog-edit-card")
    await editor.locator("ha-selector-text input").fill("Shed <b>battery</b>")
    await expect(editor.locator("dynamic-storage-card h2")).to_have_text("Shed <b>battery</b>")
    await editor.get_by_role("button", name="Save").click()
    await expect(page.locator("hui-view dynamic-storage-card")).to_be_visible()


async def test_from_the_config_flow_to_a_card_that_explains_the_plan(page, demo):
    def state(key):
        return page.evaluate(f"{HASS}.states['sensor.dynamic_storage_{key}'].state")

    await log_in(page, demo)
    await walk_the_config_flow(page, demo)
    await add_the_card_from_the_picker(page, demo)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    await page.goto(f"{demo['url']}/my-battery/0")
    card = page.locator("hui-view dynamic-storage-card")

    # Control starts off.
    await expect(card.locator(".headline")).to_contain_text("Would")
    await expect(card.get_by_text("Would have saved")).to_be_visible()
    for shape in ("polyline.price", "polygon.band", "polyline.threshold", "polyline.level"):
        await expect(card.locator(shape).first).to_be_attached()

    # A new price may arrive at any time, which the card takes a few seconds to follow.
    async def agrees_with_the_sensors():
        decision, price = (await card.locator(".tooltip b").all_inner_texts())[:2]
        difference = float(price.replace("$", "")) - float(await state("current_price"))
        return decision.lower().startswith(await state("decision")) and abs(difference) < 0.001

    await card.get_by_role("slider").focus()
    await wait_for("the card to show the sensors' decision and price", agrees_with_the_sensors)

    await page.evaluate(
        f"{HASS}.callService('switch', 'turn_on', {{entity_id: 'switch.dynamic_storage_control'}})"
    )
    await expect(card.locator(".headline")).not_to_contain_text("Would")
    await expect(card.get_by_text("Would have saved")).to_have_count(0)

    await card.get_by_text("Compare strategies").click()
    await card.get_by_role("button", name="Run backtest").click()
    await expect(card.get_by_role("row", name="Adaptive (in use)")).to_contain_text("$")

    assert any(url.endswith("/card.js") for url in requested)
    assert [url for url in requested if not url.startswith((demo["url"], "data:", "blob:"))] == []
    assert complaints(Path(demo["log"])) == []

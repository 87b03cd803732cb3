"""A new user's first minutes, in a real browser and a real Home Assistant."""

import re
from pathlib import Path

import pytest
from playwright.async_api import expect

from scripts.sandbox.client import wait_for
from scripts.sandbox.instance import complaints

from .user import HASS

SUPPORTED_HOME = Path(__file__).with_name("supported_home.yaml").read_text()


@pytest.fixture
async def supported_home(demo, client):
    """Beside the demo's battery: a supported one with solar, a price list and a phone."""
    configuration = Path(demo["log"]).with_name("configuration.yaml")
    if SUPPORTED_HOME not in (before := configuration.read_text()):
        configuration.write_text(f"{before}\n{SUPPORTED_HOME}")
        await client.call("template.reload")


async def test_a_supported_battery_takes_three_screens_and_ends_on_the_page(
    supported_home, user, page, demo
):
    """This one does not tell its size or its power, so that all there is to ask is asked."""
    await user.add_integration()
    await page.evaluate("window.neverReloaded = true")
    await user.sees("Spot price")
    await user.type("Fees per kWh", 0.08)
    await user.type("VAT", 10)
    await user.screenshot()
    await user.go_on()

    for reading in (
        "Sungrow SH",
        "62 %",
        "-0.9 kW",
        "0.6 kW",
        "1.5 kW",
        re.compile(r"You pay now: 0\.(22|33)00 USD"),
    ):
        await user.sees(reading)
    await user.screenshot()
    await user.type("Usable capacity", 9.6)
    await user.type("Battery power", 5)
    await user.type("Fixed export price", 0.05)
    await user.go_on()

    await user.sees("Open Dynamic Storage")
    await user.screenshot()
    assert user.screens == ["prices", "summary", "create_entry"]
    assert len(user.values) == 5
    await user.dialog.get_by_role("link", name="Open Dynamic Storage").click()
    await expect(page.locator("dynamic-storage-page .headline")).to_be_visible()
    await expect(user.dialog.get_by_role("dialog")).to_have_count(0)
    await expect(page.locator("ha-sidebar").get_by_text("Dynamic Storage")).to_be_visible()
    assert await page.evaluate("window.neverReloaded")
    assert complaints(Path(demo["log"])) == []


async def set_up_by_hand(user, demo):
    """With a wrong turn on the way."""
    await user.add_integration()
    await user.go_back()
    await user.tick("with a charge or a discharge switch")
    await user.choose("Price source", "ComEd Hourly Pricing")
    await user.screenshot()
    await user.go_on()

    picker = await user.open_picker("Battery level")
    await expect(picker.get_by_text("Pixel battery")).to_be_visible()
    await expect(picker.get_by_text(re.compile("humidity|House load"))).to_have_count(0)
    await picker.get_by_text("Pixel battery").click()
    await expect(picker).to_have_count(0)
    await user.pick("House load", "House load")
    await user.go_on()
    await user.sees("looks like the battery of a phone")
    await user.screenshot()
    await user.pick("Battery level", "Battery level")
    await user.go_on()

    await user.pick("Charge switch", "Battery grid charging")
    await user.go_back()
    await user.go_on()
    await user.pick("Discharge switch", "Battery discharging")
    await user.tick("Lets the battery cover the house")
    await user.go_on()
    await user.open_section("Connection")
    await user.type("Base URL", demo["comed_url"], "text")
    await user.go_on()
    await user.type("Usable capacity", 13.5)
    await user.type("Battery power", 5)
    await user.sees("charge \N{CHECK MARK}")  # The switch from before going back.
    await user.go_on()
    await user.dialog.get_by_role("button", name=re.compile("finish", re.I)).click()
    await expect(
        user.page.locator("ha-config-device-page a[href^='/dynamic-storage?entry=']")
    ).to_be_visible()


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
    await page.wait_for_function("history.state?.dialog")
    await editor.get_by_role("button", name="Save").click()
    # A closing dialog steps back in the history, which would undo the next navigation.
    await page.wait_for_function("!history.state?.dialog")
    await expect(page.locator("hui-view dynamic-storage-card")).to_be_visible()


async def test_another_battery_is_set_up_by_hand_and_the_card_explains_its_plan(
    supported_home, user, page, demo
):
    def state(key):
        return page.evaluate(f"{HASS}.states['sensor.dynamic_storage_{key}'].state")

    await set_up_by_hand(user, demo)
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
        chart = card.get_by_role("slider").first
        await chart.blur()
        await chart.focus()  # It starts at the present slot, which may have changed.
        price, *others = await card.locator(".tooltip b").all_inner_texts() or ["nan"]
        decision = (await state("decision")).replace("discharge", "normal mode")
        difference = float(price.replace("$", "")) - float(await state("current_price"))
        # A mode that ends within the slot is shown with the one that follows.
        shown = [it.split(" → ")[0] for it in others]
        return decision.capitalize() in shown and abs(difference) < 0.001

    await wait_for("the card to show the sensors' decision and price", agrees_with_the_sensors)

    await page.evaluate(
        f"{HASS}.callService('switch', 'turn_on', {{entity_id: 'switch.dynamic_storage_control'}})"
    )
    await expect(card.locator(".headline")).not_to_contain_text("Would")
    await expect(card.get_by_text("Would have saved")).to_have_count(0)

    await card.get_by_text("Controls", exact=True).click()
    await card.get_by_role("button", name="Start").click()
    await expect(card.locator(".headline")).to_contain_text("An override is in force")
    await card.get_by_role("button", name="End").click()

    await card.get_by_text("Compare strategies").click()
    await card.get_by_role("button", name="Compare", exact=True).click()
    await expect(card.get_by_role("row", name="Adaptive (in use)")).to_contain_text("$")

    assert any(url.endswith("/card.js") for url in requested)
    assert [url for url in requested if not url.startswith((demo["url"], "data:", "blob:"))] == []
    assert complaints(Path(demo["log"])) == []

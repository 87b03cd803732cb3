"""A user at Home Assistant's dialog, whose screens and values are counted."""

import re

from playwright.async_api import expect

HASS = "document.querySelector('home-assistant').hass"


class User:
    def __init__(self, page, screenshots):
        self.page, self._screenshots = page, screenshots
        self.dialog = page.locator("dialog-data-entry-flow")
        self.screens = []
        """Each answer of the flow is one, a form shown again and the closing dialog too."""
        self.values = []

    async def log_in(self, demo):
        await self.page.goto(f"{demo['url']}/config/integrations/dashboard")
        await self.page.locator("input[name=username]").fill(demo["username"])
        await self.page.locator("input[name=password]").fill(demo["password"])
        await self.page.keyboard.press("Enter")

    async def add_integration(self):
        search = self.page.locator("dialog-add-integration")
        await self.page.get_by_role("button", name="Add integration").click()
        await search.locator("input").first.fill("Dynamic Storage")
        await self.go_on(search.get_by_text("Dynamic Storage", exact=True))

    async def go_on(self, button=None):
        """Press a button, Next or Submit by default, and wait for the screen that follows."""
        button = button or self.dialog.get_by_role("button", name=re.compile("Submit|Next"))
        old = await self.dialog.locator("step-flow-form, step-flow-menu").element_handles()
        async with self.page.expect_response(
            lambda it: "/flow" in it.url and it.request.method == "POST"
        ) as answer:
            await button.click()
        step = await (await answer.value).json()
        self.screens.append(step.get("step_id") or step["type"])
        for handle in old:
            await self.page.wait_for_function("it => !it.isConnected", arg=handle)

    async def screenshot(self):
        name = f"{len(self.screens)}-{self.screens[-1]}.png"
        await self.page.screenshot(path=self._screenshots / name, animations="disabled")

    async def sees(self, text):
        await expect(self.dialog.get_by_text(text).first).to_be_visible()

    async def open_section(self, name):
        await self.dialog.get_by_text(name, exact=True).click()

    def field(self, kind, label):
        labelled = self.page.get_by_text(re.compile(rf"^\s*{label}\s*\*?\s*$"))
        return self.dialog.locator(f"ha-selector-{kind}").filter(has=labelled).first

    async def type(self, label, value, kind="number"):
        self.values.append(label)
        await self.field(kind, label).locator("input").fill(str(value))

    async def tick(self, label):
        self.values.append(label)
        await self.dialog.get_by_text(label).first.click()

    async def go_back(self):
        await (
            self.dialog.locator("ha-selector-boolean", has_text="Go back")
            .locator("ha-switch")
            .click()
        )
        await self.go_on()

    async def choose(self, label, option):
        self.values.append(label)
        await self.field("select", label).locator("ha-picker-field").click()
        await self.field("select", label).get_by_text(option).last.click()

    async def open_picker(self, label):
        await self.field("entity", label).locator("ha-picker-field").click()
        return self.page.locator("ha-picker-combo-box")

    async def pick(self, label, name):
        self.values.append(label)
        picker = await self.open_picker(label)
        await picker.get_by_text(name, exact=True).first.click()
        await expect(picker).to_have_count(0)

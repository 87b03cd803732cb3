"""The system's Chromium, for the tests that need a browser."""

import shutil
from contextlib import asynccontextmanager

import pytest
from playwright.async_api import async_playwright, expect

PATIENCE_MS = 60_000  # For a busy machine.
LOOPBACK_ONLY = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Home Assistant's card picker would fetch its sample pictures.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]


def find_chromium():
    """Return the browser's path, or skip the test."""
    return (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or pytest.skip("needs Chromium")
    )


@asynccontextmanager
async def open_page(**options):
    """Yield a page. An uncaught error in one of the card's modules fails the test."""
    executable = find_chromium()
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=executable, args=LOOPBACK_ONLY)
        page = await browser.new_page(locale="en-US", service_workers="block", **options)
        page.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        errors = []
        page.on("pageerror", lambda error: errors.append(error.stack or ""))
        try:
            yield page
        finally:
            await browser.close()
    assert not [stack for stack in errors if "/www/" in stack or "/dynamic_storage/" in stack]

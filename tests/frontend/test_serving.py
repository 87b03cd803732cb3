import re

from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.setup import async_setup_component
from yarl import URL

from custom_components.dynamic_storage import frontend


async def register(hass):
    """Return the address that pages are newly told to load."""
    assert await async_setup_component(hass, "frontend", {})
    before = hass.data[DATA_EXTRA_MODULE_URL].urls
    await frontend.async_setup_frontend(hass)
    (url,) = hass.data[DATA_EXTRA_MODULE_URL].urls - before
    return URL(url)


async def test_every_module_is_reached_from_the_cards_or_the_pages_first(hass, hass_client_no_auth):
    main = await register(hass)
    client = await hass_client_no_auth()

    reached, waiting = set(), {main, main.join(URL("../page/main.js"))}
    while waiting:
        reached.add(url := waiting.pop())
        response = await client.get(url)
        assert response.status == 200, url
        imports = re.findall(r'(?:from |import\()"([^"]+\.js)"', await response.text())
        waiting |= {url.join(URL(name)) for name in imports} - reached

    folder = frontend.MODULES_FOLDER
    assert reached == {
        main.parent.parent / str(path.relative_to(folder)) for path in folder.rglob("*.js")
    }


async def test_a_change_to_any_module_changes_the_folder_in_the_address(
    hass, tmp_path, monkeypatch
):
    monkeypatch.setattr(frontend, "MODULES_FOLDER", tmp_path)
    module = tmp_path / "chart" / "scales.js"
    module.parent.mkdir()
    module.write_text("// old")
    old = await register(hass)

    module.write_text("// new")

    assert (await register(hass)).parent != old.parent

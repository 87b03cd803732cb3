"""Home Assistant's own Marketplace installs the working tree from a GitHub that has no release."""

import base64
import io
import re
import zipfile
from pathlib import Path

import pytest
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from .repository.paths import INTEGRATION, ROOT

NAME, ID, COMMIT = "owner/dynamic_storage", 4711, "c0ffee0" + 33 * "1"


def files_in(folder):
    found = (it for it in folder.rglob("*") if it.is_file() and "__pycache__" not in it.parts)
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in found}


class GitHub:
    """The answers for one repository, which has a default branch and nothing else."""

    def __init__(self, aioclient_mock):
        folder = INTEGRATION.relative_to(ROOT).as_posix()
        self.files = {f"{folder}/{name}": it for name, it in files_in(INTEGRATION).items()}
        self.files |= {name: (ROOT / name).read_bytes() for name in ("hacs.json", "README.md")}
        aioclient_mock.get(re.compile(""), side_effect=self._answer)

    async def _answer(self, method, url, data):
        body = self._body(url.host, url.path)
        how = {"response": body} if isinstance(body, bytes) else {"json": body}
        kind = "application/octet-stream" if "response" in how else "application/json"
        if body is None:
            how = {"status": 404, "json": {"message": "Not Found"}}
        response = AiohttpClientMockResponse(method, url, headers={"Content-Type": kind}, **how)
        response.content_length = len(response.response)
        return response

    def _body(self, host, path):
        own = path.partition(NAME)[2]
        if host == "raw.githubusercontent.com":
            return self.files.get(re.sub(f"^/(main|{COMMIT[:7]})/", "", own))
        if host == "github.com":
            return self._archive() if own == "/archive/refs/heads/main.zip" else None
        if host != "api.github.com":
            return [] if re.search("removed|critical", path) else {}
        if content := self.files.get(own.removeprefix("/contents/")):
            return {"content": base64.b64encode(content).decode(), "encoding": "base64"}
        folders = {it.as_posix() for name in self.files for it in Path(name).parents[:-1]}
        tree = [
            {"path": name, "type": "tree" if name in folders else "blob"}
            for name in sorted({*self.files, *folders})
        ]
        return {
            f"/repos/{NAME}": {"id": ID, "full_name": NAME, "default_branch": "main", "topics": []},
            f"/repos/{NAME}/releases": [],
            f"/repos/{NAME}/branches/main": {"commit": {"sha": COMMIT}},
            f"/repos/{NAME}/git/trees/main": {"tree": tree},
            "/rate_limit": {"resources": {"core": {"remaining": 5000, "limit": 5000, "reset": 0}}},
        }.get(path)

    def _archive(self):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, content in self.files.items():
                archive.writestr(f"dynamic_storage-main/{name}", content)
        return buffer.getvalue()


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


async def test_the_default_branch_installs_whole(hass, hass_ws_client, aioclient_mock, tmp_path):
    pytest.importorskip("homeassistant.components.marketplace", reason="came with 2026.12")
    GitHub(aioclient_mock)
    entry = MockConfigEntry(domain="marketplace", data={"token": "made-up"})
    entry.add_to_hass(hass)
    assert await async_setup_component(hass, "marketplace", {})
    await hass.async_block_till_done()
    client = await hass_ws_client(hass)

    async def command(name, **fields):
        await client.send_json_auto_id({"type": f"marketplace/{name}", **fields})
        answer = await client.receive_json()
        assert answer["success"], answer
        return answer["result"]

    link = f"https://github.com/{NAME}"
    await command("warning/accept")
    assert await command("repositories/detect", repository=link) == {"categories": ["integration"]}
    await command("repositories/add", repository=link, category="integration")
    offered = await command("repository/info", repository_id=str(ID))
    assert not offered["hide_default_branch"]
    await command("repository/install", repository=str(ID), version=offered["available_version"])

    assert files_in(tmp_path / "custom_components" / INTEGRATION.name) == files_in(INTEGRATION)
    await hass.config_entries.async_unload(entry.entry_id)

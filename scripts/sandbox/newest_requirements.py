"""Print what the tests need beside a Home Assistant that is newer than the pytest plugin's.

Run it with that Home Assistant and the plugin installed, and give it `requirements_test.txt`.
"""

import json
import re
import sys
from importlib.metadata import requires
from pathlib import Path

import homeassistant

PLUGIN = "pytest-homeassistant-custom-component"
INSTALLED = (PLUGIN, "homeassistant", "home-assistant-frontend")
# The plugin's other pins are those of the older Home Assistant.
TEST_TOOLS = ("pytest", "freezegun", "syrupy", "respx", "coverage")


def name_of(requirement: str) -> str:
    """Return the package's name in its normal form."""
    return re.split(r"[^\w.-]", requirement)[0].lower().replace("_", "-")


def newest_requirements(listed: str) -> set[str]:
    """Return the plugin's requirements and the listed ones, with the integrations' own pins."""
    manifests = Path(homeassistant.__file__).parent.glob("components/*/manifest.json")
    pinned = {
        name_of(pin): pin
        for manifest in manifests
        for pin in json.loads(manifest.read_bytes()).get("requirements", [])
    }
    wanted = {it if it.startswith(TEST_TOOLS) else name_of(it) for it in requires(PLUGIN) or ()}
    lines = (line.partition("#")[0].strip() for line in listed.splitlines())
    wanted |= {pinned.get(name_of(line), line) for line in lines if line}
    return {it for it in wanted if name_of(it) not in INSTALLED}


if __name__ == "__main__":
    print(*sorted(newest_requirements(Path(sys.argv[1]).read_text())), sep="\n")

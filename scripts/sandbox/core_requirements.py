"""Print the packages that the installed Home Assistant needs for the sandbox's configuration."""

import json
from pathlib import Path

from homeassistant import bootstrap

# hassio is never set up, but others import it: without it the browser stays on "Loading".
CONFIGURED = ("config", "energy", "hassio", "history", "isal", "logbook", "recorder", "template")


def core_requirements() -> set[str]:
    """Return the requirements of what is always loaded or configured, and of its dependencies."""
    components = Path(bootstrap.__file__).parent / "components"
    waiting = {*bootstrap.DEFAULT_INTEGRATIONS, *bootstrap.CORE_INTEGRATIONS, *CONFIGURED}
    seen: set[str] = set()
    requirements: set[str] = set()
    while waiting:
        seen.add(domain := waiting.pop())
        manifest = json.loads((components / domain / "manifest.json").read_bytes())
        requirements.update(manifest.get("requirements", []))
        waiting |= set(manifest.get("dependencies", [])) - seen
    return requirements


if __name__ == "__main__":
    print(*sorted(core_requirements()), sep="\n")

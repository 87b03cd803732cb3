"""The engine stays pure, and the integration needs nothing that Home Assistant lacks."""

import ast
import sys
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement

from .paths import ENGINE, INTEGRATION

NETWORK = {"asyncio", "ftplib", "http", "socket", "ssl", "urllib"}
ENGINE_MAY_IMPORT = (sys.stdlib_module_names - NETWORK) | {"matplotlib", "numpy", "scipy"}
CLOCK_CALLS = {"date.today", "datetime.now", "datetime.today", "datetime.utcnow", "time.time"}


def absolute_imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def impurities(source, depth):
    """List what an engine module must not do; its depth is 1 in the engine's own folder."""
    tree = ast.parse(source, feature_version=(3, 11))
    found = [name for name in absolute_imports(tree) if name not in ENGINE_MAY_IMPORT]
    for node in ast.walk(tree):
        leaves_engine = isinstance(node, ast.ImportFrom) and node.level > depth
        reads_clock = isinstance(node, ast.Call) and ast.unparse(node.func) in CLOCK_CALLS
        if leaves_engine or reads_clock:
            found.append(ast.unparse(node))
    return found


def test_engine_is_pure():
    found = {
        str(name): impurities(path.read_text(), len(name.parts))
        for path in ENGINE.rglob("*.py")
        for name in [path.relative_to(ENGINE)]
    }
    assert "series.py" in found
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from homeassistant.core import HomeAssistant",
        "def lazily():\n    import homeassistant.util",
        "from custom_components.dynamic_storage.engine import series",
        "from dynamic_storage import series",
        "from ..const import DOMAIN",
        "import urllib.request",
        "started = datetime.now(UTC)",
    ],
)
def test_impurity_is_noticed(source):
    assert impurities(source, depth=1)


def test_integration_needs_only_its_requirements_and_what_core_ships():
    imported = {
        name
        for path in INTEGRATION.rglob("*.py")
        if not path.is_relative_to(ENGINE / "cli")
        for name in absolute_imports(ast.parse(path.read_text()))
    }
    core_needs = {Requirement(line).name.lower() for line in requires("homeassistant")}
    shipped = {*sys.stdlib_module_names, "homeassistant", *core_needs}
    assert imported - shipped == {"holidays", "numpy", "scipy"}

"""Some homes of the random simulation, and each scenario in which it once found a fault."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
SEEDS = (30, 37, 44, 45, 46, 48, 49, 50, 51, 52)
FOUND = sorted((HERE / "found").glob("*.json"))


def soak(*arguments):
    """It has a process of its own, since it replaces the clock and fixes the order of sets."""
    command = [sys.executable, "-m", "tests.simulations", "--jobs", "1", *map(str, arguments)]
    return subprocess.run(command, cwd=HERE.parents[1], capture_output=True, text=True, check=False)


@pytest.mark.timeout(900)
def test_every_rule_holds_in_some_random_homes():
    result = soak("--seeds", *SEEDS)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.timeout(900)
def test_what_was_found_stays_mended_and_replays_exactly():
    result = soak("--replay", *FOUND, FOUND[0])
    digests = re.findall(r"digest is (\w+)", result.stdout)
    assert result.returncode == 0, result.stdout + result.stderr
    assert digests[0] == digests[-1]


def test_the_simulation_shares_no_code_with_the_integration():
    """Nor with the other tests' helpers, which import it."""
    package = HERE / "soak"
    for path in package.rglob("*.py"):
        depth = len(path.relative_to(package).parts)
        text = path.read_text()
        assert "custom_components" not in text, path
        assert "runtime_data" not in text, path
        assert not re.search(r"^\s*(from|import) tests\b", text, re.MULTILINE), path
        imports = [it for it in ast.walk(ast.parse(text)) if isinstance(it, ast.ImportFrom)]
        assert all(it.level <= depth for it in imports), path

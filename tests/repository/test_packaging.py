import json
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import PathDistribution

import pytest
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION
from homeassistant.util.yaml import load_yaml_dict
from packaging.requirements import Requirement
from PIL import Image

from .paths import ENGINE, INTEGRATION, ROOT

MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
HACS = json.loads((ROOT / "hacs.json").read_text())


@pytest.fixture(scope="module")
def installed_wheel(tmp_path_factory):
    """The unpacked wheel, built by way of the source distribution."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def python_files(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.py")}


def test_wheel_holds_the_engine_alone(installed_wheel):
    assert {path.name for path in installed_wheel.iterdir()} == {
        "dynamic_storage",
        f"dynamic_storage-{PROJECT['version']}.dist-info",
    }
    assert python_files(installed_wheel / "dynamic_storage") == python_files(ENGINE)


def test_wheel_runs_a_backtest_without_home_assistant(installed_wheel, tmp_path):
    rows = [
        f"2026-01-{day:02}T{hour:02}:00:00+00:00,{0.1 if hour < 12 else 0.4},1"
        for day in range(1, 13)
        for hour in range(24)
    ]
    prices = tmp_path / "prices.csv"
    prices.write_text("\n".join(["start,price,load_kwh", *rows]))
    distribution = PathDistribution(next(installed_wheel.glob("*.dist-info")))
    command = distribution.entry_points["dynamic-storage"]
    program = (
        "import sys; sys.modules['homeassistant'] = None; "
        f"from {command.module} import {command.attr} as main; sys.exit(main())"
    )
    arguments = ["backtest", prices, "--capacity=5", "--start=2026-01-11", "--json"]

    output = subprocess.check_output(
        [sys.executable, "-c", program, *arguments], cwd=installed_wheel
    )

    assert json.loads(output)["bills"]["no_battery"] == pytest.approx(12)


def test_a_plain_install_reads_workbooks_and_the_old_extra_is_still_known(installed_wheel):
    distribution = PathDistribution(next(installed_wheel.glob("*.dist-info")))
    requirements = map(Requirement, distribution.requires)
    assert "openpyxl" in {one.name for one in requirements if not one.marker}
    assert "xlsx" in distribution.metadata.get_all("Provides-Extra")


def test_manifest_and_wheel_have_the_same_version():
    assert MANIFEST["version"] == PROJECT["version"]


def test_manifest_asks_for_ranges_of_its_few_requirements():
    requirements = [Requirement(line) for line in MANIFEST["requirements"]]
    assert [requirement.name for requirement in requirements] == ["holidays", "numpy", "scipy"]
    operators = {part.operator for each in requirements for part in each.specifier}
    assert operators == {">=", "<"}


def test_manifest_keys_are_in_the_order_that_hassfest_demands():
    assert list(MANIFEST) == ["domain", "name", *sorted(MANIFEST.keys() - {"domain", "name"})]


def test_hacs_names_the_integration_and_the_oldest_tested_home_assistant():
    """With `zip_release` or `hide_default_branch`, nothing installs before a release."""
    oldest = f"{MAJOR_VERSION}.{MINOR_VERSION}.0"
    assert {"name": MANIFEST["name"], "homeassistant": oldest} == HACS


@pytest.mark.parametrize("name", ["fault", "decision", "battery"])
def test_issue_forms_ask_for_diagnostics(name):
    form = load_yaml_dict(ROOT / ".github" / "ISSUE_TEMPLATE" / f"{name}.yml")
    fields = {it["id"]: it for it in form["body"] if it["type"] != "markdown"}
    assert form.keys() >= {"name", "description"}
    assert "Download diagnostics" in fields["diagnostics"]["attributes"]["description"]
    assert fields["diagnostics"]["validations"]["required"]


@pytest.mark.parametrize(("name", "pixels"), [("icon.png", 256), ("icon@2x.png", 512)])
def test_brand_icon_is_square_and_transparent(name, pixels):
    with Image.open(INTEGRATION / "brand" / name) as icon:
        assert (icon.size, icon.mode) == ((pixels, pixels), "RGBA")

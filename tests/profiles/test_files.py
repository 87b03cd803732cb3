"""What holds for every profile's file, and how a wrong one is refused."""

import pytest
import yaml

from custom_components.dynamic_storage.control.profiles import FOLDER, PROFILES, load_profiles
from custom_components.dynamic_storage.control.profiles.reader import ProfileError, read_profiles
from scripts.profile_tools.__main__ import PAGE
from scripts.profile_tools.table import with_table

NORMAL = {"steps": [{"set": "select.mode", "to": "Auto"}]}
GOOD = {
    "name": "Acme",
    "integration": "acme",
    "source": {"repository": "acme/acme", "version": "1", "files": "*.*"},
    "unique_id": "{id}_{key}",
    "anchor": "sensor.soc",
    "level": "sensor.soc",
    "read_back_seconds": 30,
    "modes": {"normal": NORMAL, "hold": {"steps": [{"set": "select.mode", "to": "Hold"}]}},
}


def charging(*steps, **flags):
    return {"modes": {"normal": NORMAL, "charge": {"steps": list(steps), **flags}}}


def written(folder, changes, name="acme"):
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(GOOD | changes))
    return path


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_file_is_read_and_offered(path):
    profiles = read_profiles(path)
    assert profiles
    assert [PROFILES[profile.id] for profile in profiles] == profiles


def test_the_table_in_the_docs_is_up_to_date():
    page = PAGE.read_text()
    assert "Huawei" in page
    assert with_table(page.replace("| Huawei", "| ?"), PROFILES.values()) == page, (
        "run scripts/profiles table"
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"levle": "sensor.soc"}, "levle"),
        ({"level": "soc"}, "not a domain and a key"),
        ({"modes": {"normal": NORMAL}}, "besides the normal one"),
        ({"modes": {"hold": NORMAL}}, "normal"),
        ({"unique_ids": {"sensor.other": "{key}"}}, "sensor.other"),
        ({"requires": {"setting": "read_only", "is": False}}, "advice"),
        ({"solar_limit": {"no_export": [{"borrow": "sensor.limit", "to": 0}]}}, "be written"),
        (charging({"set": "select.mode", "to": False}), "does not take False"),
        (charging({"set": "number.power", "to": True}), "does not take True"),
        (charging({"set": "number.power", "to": [1]}), "not a value"),
        (charging({"set": "number.power", "to": "$pwr"}), "not a variable"),
        (charging({"set": "number.power"}), "to"),
        (charging({"set": "number.power", "press": "button.go"}), "exactly one"),
        (charging({"press": "switch.go"}), "cannot be pressed"),
        (charging({"call": "acme.go", "data": {"power": "$power"}}), "no unit"),
        (charging({"call": "acme.go", "data": {"device_id": "$device"}}), "wrong argument"),
        (charging({"call": "acme.go", "data": {"x": "$saved(sensor.x)"}}), "only a solar limit"),
        (charging({"set": "number.time", "to": "$duration"}), "must repeat"),
        (charging({"set": "number.time", "to": "$duration"}, repeat=True), "repeat_minutes"),
        (
            {"modes": GOOD["modes"] | {"normal": {"steps": [{"borrow": "number.x", "to": 0}]}}},
            "nothing to give back",
        ),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, changes, cause):
    with pytest.raises(ProfileError, match=f"^acme.yaml: .*{cause}"):
        read_profiles(written(tmp_path, changes))


def test_a_wrong_file_leaves_the_others_working(tmp_path, caplog):
    written(tmp_path, {})
    (tmp_path / "broken.yaml").write_text("name: [")
    assert list(load_profiles(tmp_path)) == ["acme"]
    assert "broken.yaml" in caplog.text

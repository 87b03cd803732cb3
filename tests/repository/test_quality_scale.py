from pathlib import Path

from homeassistant import components
from homeassistant.util.yaml import load_yaml_dict

from .paths import INTEGRATION

RULES = load_yaml_dict(INTEGRATION / "quality_scale.yaml")["rules"]


def test_it_lists_the_rules_that_home_assistant_has():
    example = Path(components.__file__).parent / "nordpool" / "quality_scale.yaml"
    assert RULES.keys() == load_yaml_dict(example)["rules"].keys()


def test_each_rule_is_met_or_exempt_for_a_reason():
    for name, rule in RULES.items():
        assert rule == "done" or (rule["status"] in ("done", "exempt") and rule["comment"]), name

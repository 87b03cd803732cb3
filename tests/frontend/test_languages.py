import json
import re

import pytest

from custom_components.dynamic_storage.control.gate import Bound
from custom_components.dynamic_storage.engine.battery import Mode
from custom_components.dynamic_storage.engine.inputs import Strategy
from custom_components.dynamic_storage.engine.reasons import Reason
from custom_components.dynamic_storage.frontend import MODULES_FOLDER
from custom_components.dynamic_storage.home.picture.witness import Fault
from custom_components.dynamic_storage.live.state import Status


def texts(language):
    source = (MODULES_FOLDER / "languages" / f"{language}.js").read_text()
    return json.loads(source.partition("\nexport default ")[2].rstrip(";\n"))


def placeholders(language):
    return {key: set(re.findall(r"{\w+}", text)) for key, text in texts(language).items()}


@pytest.mark.parametrize("language", ["de", "nl"])
def test_keys_and_placeholders_agree_with_english(language):
    assert placeholders(language) == placeholders("en")


def test_all_that_the_integration_can_say_has_words():
    told_by_the_decision = {Status.ADVISING, Status.CONTROLLING, Status.OVERRIDE}
    needed = {
        *(f"{kind}.{mode}" for mode in Mode for kind in ("mode", "doing", "would")),
        *(f"reason.{reason}" for reason in Reason),
        *(f"health.{fault}" for fault in Fault),
        *(f"limit.{bound}" for bound in Bound),
        *(f"strategy.{name}" for name in set(Strategy) - {Strategy.SELF_CONSUMPTION}),
        *(
            f"status.{status}{part}"
            for status in set(Status) - told_by_the_decision
            for part in ("", ".why")
        ),
    }
    assert needed - texts("en").keys() == set()


def test_each_text_that_the_modules_name_is_there_and_none_is_left_over():
    source = "".join(
        path.read_text() for path in MODULES_FOLDER.rglob("*.js") if path.parent.name != "languages"
    )
    keys = texts("en").keys()
    assert set(re.findall(r'text\(\s*"([\w-]+\.[\w.]+)"', source)) - keys == set()
    patterns = [
        re.sub(r"\\\$\\\{.*?\\\}", ".+", re.escape(it))
        for it in re.findall(r'[`"]((?:\$\{[^`]*?\}|[\w-])+\.(?:\$\{[^`]*?\}|[\w.-])*)[`"]', source)
    ]
    named = [it for it in patterns if re.search(r"[a-z]{3}", it)]
    unused = [key for key in keys if not any(re.fullmatch(it, key) for it in named)]
    assert [key for key in unused if not key.startswith(("doing.", "would."))] == []

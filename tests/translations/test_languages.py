import re

import pytest
from homeassistant.helpers import config_validation as cv

from .files import ENGLISH, FOLDER, below, placeholders, read

LANGUAGES = {path.stem: read(path) for path in (FOLDER / "translations").glob("*.json")}


def test_there_are_english_german_and_dutch():
    assert LANGUAGES.keys() == {"en", "de", "nl"}


@pytest.mark.parametrize("language", ["de", "nl"])
def test_keys_placeholders_and_code_agree_with_the_english(language):
    def fixed_parts(texts):
        return {
            path: (placeholders(text), re.findall("`.+?`", text)) for path, text in texts.items()
        }

    assert fixed_parts(LANGUAGES[language]) == fixed_parts(ENGLISH)


@pytest.mark.parametrize("language", ["de", "nl"])
def test_no_sentence_is_left_in_english(language):
    texts = LANGUAGES[language].items()
    assert [text for path, text in texts if text.endswith(".") and text == ENGLISH[path]] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_options_repeat_what_set_up_says(language):
    """A custom integration cannot refer from one text to another."""
    texts = LANGUAGES[language]
    for (_, *rest), text in below(texts, "options").items():
        assert text == texts.get(("config", *rest), text)
    for (_, _, *rest), text in below(texts, "config_subentries").items():
        is_its_own = rest[:2] in (["step", "battery"], ["create_entry", "default"])
        assert is_its_own or text == texts.get(("config", *rest), text)


@pytest.mark.parametrize("language", LANGUAGES)
def test_texts_keep_to_hassfests_rules(language):
    for path, text in LANGUAGES[language].items():
        assert all(re.fullmatch("[a-z0-9]+(_[a-z0-9]+)*", key) for key in path), path
        assert text, path
        assert text == cv.string_with_no_html(text).strip()
        assert not re.search(r"://|www\.|'\{\w+\}'", text), path
        assert all(name.isidentifier() for name in placeholders(text)), path
        assert path[0] != "entity" or not placeholders(text), path

"""The translation files and the icons, as flat dictionaries."""

import json
from pathlib import Path
from string import Formatter

from homeassistant.util.yaml import load_yaml_dict

from custom_components import dynamic_storage

FOLDER = Path(dynamic_storage.__file__).parent


def flat(tree, path=()):
    """Each text of a nested dictionary, by its path."""
    if not isinstance(tree, dict):
        return {path: tree}
    return {
        inner: text
        for key, branch in tree.items()
        for inner, text in flat(branch, (*path, key)).items()
    }


def read(name):
    return flat(json.loads((FOLDER / name).read_text(encoding="utf-8")))


def below(texts, *prefix):
    """The texts whose path begins so."""
    return {path: text for path, text in texts.items() if path[: len(prefix)] == prefix}


def keys(texts, *prefix):
    """The keys that follow a prefix."""
    return {path[len(prefix)] for path in below(texts, *prefix)}


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def selector_texts(selector):
    """The path of each text that a selector looks up."""
    ((_, config),) = selector.items()
    if not (key := (config or {}).get("translation_key")):
        return
    for option in config.get("options", ()):
        yield "selector", key, "options", option
    for name, field in config.get("fields", {}).items():
        yield from (("selector", key, "fields", name, part) for part in ("name", "description"))
        yield from selector_texts(field["selector"])


def action_fields():
    """The fields of each action, as services.yaml describes them."""
    actions = load_yaml_dict(FOLDER / "services.yaml")
    return {name: action["fields"] for name, action in actions.items()}


ENGLISH = read("translations/en.json")
ICONS = read("icons.json")

"""Reads another project's Python, YAML and JSON as definitions, without running any of it."""

import ast
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped]

# How many names may lie between a definition and its options.
_HOPS = 2


@dataclass
class Definition:
    """The call, table row, mapping or class around a text."""

    place: str
    """The file's name, and the names of what the definition is part of."""
    texts: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)


class _AnyTags(yaml.SafeLoader):  # type: ignore[misc]
    """Takes tags such as !secret for plain values."""


_AnyTags.add_multi_constructor("!", lambda loader, suffix, node: str(node.value))


def read_data(path: Path) -> Any:
    """Return the content of a YAML or JSON file."""
    text = path.read_text(encoding="utf-8")
    return json.loads(text) if path.suffix == ".json" else yaml.load(text, _AnyTags)


class Outline:
    """The texts of some files, each with the definitions that it stands in."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.definitions: dict[str, list[Definition]] = defaultdict(list)
        self._named: dict[str, list[Definition]] = defaultdict(list)
        self._constants: dict[str, str] = {}
        self._defined: dict[ast.AST, Definition] = {}
        trees = []
        for path in paths:
            if path.suffix == ".py":
                trees.append((path.stem, ast.parse(path.read_text(encoding="utf-8"))))
            elif path.suffix in (".yaml", ".json"):
                self._add_data(read_data(path), path.stem)
        for _, tree in trees:
            for node in ast.walk(tree):
                value = getattr(node, "value", None)
                text = value.value if isinstance(value, ast.Constant) else None
                if isinstance(text, str) and (name := _assigned(node)) and name.isupper():
                    self._constants[name] = text
        for stem, tree in trees:
            self._add_code(tree, stem, None)

    def reach(self, definitions: Iterable[Definition], names: Iterable[str] = ()) -> set[str]:
        """Return the texts in these definitions, and in those that they name."""
        found = [*definitions, *(it for name in names for it in self._named[name])]
        for _ in range(_HOPS):
            onwards = {name for each in found for name in each.names}
            found += [it for name in onwards for it in self._named[name]]
        return {text for each in found for text in each.texts}

    def _add_code(self, node: ast.AST, place: str, around: ast.AST | None) -> None:
        if name := _assigned(node):
            place = f"{place} {name}"
            # A local variable's name says nothing about another of that name.
            if isinstance(node, ast.ClassDef) or getattr(node, "col_offset", 0) <= 4:
                self._named[name].append(self._definition(node, place))
        if isinstance(node, ast.ClassDef) or _is_row(node):
            around = node
        if (text := self._text(node)) is not None:
            self.definitions[text].append(self._definition(around or node, place))
        if isinstance(node, ast.Dict):
            for key, value in zip(node.keys, node.values, strict=True):
                if key and isinstance(value, ast.Call | ast.Dict):
                    self._add_code(key, place, value)
                elif key:
                    self._add_code(key, place, node)
                self._add_code(value, place, node)
        else:
            for child in ast.iter_child_nodes(node):
                self._add_code(child, place, around)

    def _definition(self, node: ast.AST, place: str) -> Definition:
        if node in self._defined:
            return self._defined[node]
        inner = list(ast.walk(node))
        definition = Definition(
            f"{place} {ast.unparse(node.func)}" if isinstance(node, ast.Call) else place,
            {text for each in inner if (text := self._text(each)) is not None},
            {name for each in inner if (name := _named(each))},
        )
        self._defined[node] = definition
        return definition

    def _text(self, node: ast.AST) -> str | None:
        """Return a literal, a named constant's text, or an f-string without its fields."""
        if isinstance(node, ast.Constant):
            return node.value if isinstance(node.value, str) else None
        if isinstance(node, ast.JoinedStr):
            return "".join(
                str(it.value) if isinstance(it, ast.Constant) else "*" for it in node.values
            )
        if isinstance(getattr(node, "ctx", None), ast.Load):
            return self._constants.get(_named(node) or "")
        return None

    def _add_data(self, node: Any, place: str) -> None:
        if isinstance(node, list):
            for item in node:
                self._add_data(item, place)
        elif isinstance(node, dict):
            whole = Definition(f"{place} {node.get('platform', '')}", set(_scalars(node)))
            for key, value in node.items():
                if isinstance(value, dict | list):
                    inner = Definition(place, set(_scalars(value)))
                    self.definitions[str(key)].append(inner)
                    self._named[str(key)].append(inner)
                    self._add_data(value, f"{place} {key}")
                elif isinstance(value, str):
                    self.definitions[value].append(whole)


def _is_row(node: ast.AST) -> bool:
    """Return whether this is a call with several arguments, or a list that starts with a text."""
    if isinstance(node, ast.Call):
        return bool(node.keywords) or len(node.args) > 1
    return isinstance(node, ast.List) and bool(node.elts) and isinstance(node.elts[0], ast.Constant)


def _assigned(node: ast.AST) -> str | None:
    if isinstance(node, ast.ClassDef):
        return node.name
    if isinstance(node, ast.Assign):
        return _named(node.targets[0])
    return _named(node.target) if isinstance(node, ast.AnnAssign) else None


def _named(node: ast.AST) -> str | None:
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else None


def _scalars(node: Any) -> Iterator[str]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield str(key)
            yield from _scalars(value)
    elif isinstance(node, list):
        for item in node:
            yield from _scalars(item)
    elif isinstance(node, str):
        yield node
        # Templates hold their options as quoted texts.
        yield from (single or double for single, double in re.findall(r"'(.*?)'|\"(.*?)\"", node))

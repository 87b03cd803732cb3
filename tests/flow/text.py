"""Reading translation files."""

from string import Formatter


def texts(tree, path=()):
    """Each text of a nested dictionary, by its path."""
    if not isinstance(tree, dict):
        return {path: tree}
    return {
        inner: text
        for key, branch in tree.items()
        for inner, text in texts(branch, (*path, key)).items()
    }


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}

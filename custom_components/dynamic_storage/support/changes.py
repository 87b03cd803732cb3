"""What has changed between two JSON values, in far less space than the later one.

What is stored mostly grows at its end and is cut at its beginning. A change is one of:

- `[value]`: another value. `[]`: the key is gone.
- `{key: change}`, of an object.
- `[skipped, kept, added]`, of a text: a stretch of the old one, and what follows it.
- `[skipped, length, {index: change}]`, of a list, after skipping its first items.
"""

from bisect import bisect_left
from typing import Any

SHORT_TEXT = 64


def changes(old: Any, new: Any) -> Any:
    """Return what `changed` needs to make the new value of the old one."""
    if isinstance(old, dict) and isinstance(new, dict):
        gone: dict[str, Any] = {key: [] for key in old if key not in new}
        return gone | _of_items(old, new)
    if isinstance(old, list) and isinstance(new, list):
        # The first item that is left may have been cut too, so the second one is looked for.
        skipped = old.index(new[1], 1) - 1 if len(new) > 1 and new[1] in old[1:] else 0
        return [skipped, len(new), _of_items(_by_index(old[skipped:]), _by_index(new))]
    if isinstance(old, str) and isinstance(new, str) and len(new) > SHORT_TEXT:
        return _of_text(old, new)
    return [new]


def changed(old: Any, change: Any) -> Any:
    """Return the new value. Raises AttributeError, LookupError, TypeError or ValueError."""
    if isinstance(change, dict):
        kept = {key: item for key, item in old.items() if change.get(key) != []}
        return kept | {key: changed(old.get(key), it) for key, it in change.items() if it != []}
    if len(change) == 1:
        return change[0]
    skipped, length, rest = change
    left = old[skipped : skipped + length]
    if isinstance(old, str):
        return left + rest
    items = changed(_by_index(left), rest)
    return [items[str(index)] for index in range(length)]


def _of_items(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    return {
        key: changes(old.get(key), item)
        for key, item in new.items()
        if key not in old or old[key] != item
    }


def _by_index(items: list[Any]) -> dict[str, Any]:
    return {str(index): item for index, item in enumerate(items)}


def _of_text(old: str, new: str) -> list[Any]:
    # A short beginning is also found in the wrong place, where values repeat themselves.
    places = (old.find(new[:length]) for length in (len(new) // 2, SHORT_TEXT))
    skipped = next((it for it in places if it >= 0), 0)
    kept = bisect_left(
        range(1, len(new) + 1), True, key=lambda length: not old.startswith(new[:length], skipped)
    )
    return [skipped, kept, new[kept:]]

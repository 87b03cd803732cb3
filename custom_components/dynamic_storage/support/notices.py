"""Repair notices. Each part declares its own kinds, and reports the problems that it has."""

import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN

HELP_URL = "https://github.com/OWNER/dynamic_storage/blob/main/docs/troubleshooting.md"
LONGEST_DETAIL = 300


@dataclass(frozen=True)
class Notice:
    """A kind of notice."""

    key: str
    """Of its texts."""
    _: KW_ONLY
    patience: float = 0
    """Seconds that the problem must last: most pass by themselves."""
    outlives: bool = False
    """It stays through a restart and the entry's removal, since nothing would raise it again."""
    is_warning: bool = False

    @classmethod
    def from_before(cls, key: str) -> Self:
        """Return a lasting kind by its stored key, when the part that declares it is gone."""
        return cls(key, outlives=True)


@dataclass(frozen=True)
class Problem:
    """Something that the owner should hear of."""

    notice: Notice
    subject: str = ""
    """Tells several of one kind apart. A subentry's id also names it."""
    details: Mapping[str, str] = field(default_factory=dict)
    """Outside text, for the notice's code spans."""
    name: str = ""
    """Of the device, where the subject does not give it."""


def as_code(text: str) -> str:
    """Return outside text for the code span that each notice has it in."""
    return " ".join(text.replace("`", "'").split())[:LONGEST_DETAIL] or "?"


def as_name(title: str) -> str:
    """Return a title without what could begin markup. Escapes would show in a notice's title."""
    return re.sub(r"[<>\[\]`*\\\s]+|(?<=:)(?=//)|(?<=www)(?=\.)", " ", title).strip()


def issue_id(entry: ConfigEntry, problem: Problem) -> str:
    """Return the id of a problem's notice."""
    return "_".join(filter(None, (entry.entry_id, problem.notice.key, problem.subject)))


@callback
def async_raise_notice(hass: HomeAssistant, entry: ConfigEntry, problem: Problem) -> None:
    """Show a problem's notice."""
    notice = problem.notice
    subentry = entry.subentries.get(problem.subject)
    device = subentry.title if subentry else problem.name
    name = f"{entry.title} ({device})" if device else entry.title
    details = {key: as_code(text) for key, text in problem.details.items()}
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id(entry, problem),
        is_fixable=False,
        is_persistent=notice.outlives,
        learn_more_url=HELP_URL,
        severity=ir.IssueSeverity.WARNING if notice.is_warning else ir.IssueSeverity.ERROR,
        translation_key=notice.key,
        translation_placeholders={"name": as_name(name)} | details,
    )


@callback
def async_clear_notice(hass: HomeAssistant, entry: ConfigEntry, problem: Problem) -> None:
    """Take a problem's notice away, if it has one."""
    ir.async_delete_issue(hass, DOMAIN, issue_id(entry, problem))


@callback
def async_clear_notices(
    hass: HomeAssistant, entry: ConfigEntry, keep: Callable[[ir.IssueEntry], bool]
) -> None:
    """Take the entry's notices away, but for those to keep."""
    for (domain, its_id), issue in list(ir.async_get(hass).issues.items()):
        if domain == DOMAIN and its_id.startswith(f"{entry.entry_id}_") and not keep(issue):
            ir.async_delete_issue(hass, DOMAIN, its_id)

"""What the owner is told of a setting that is lost, or is not given back."""

from collections.abc import Iterator
from dataclasses import replace

from ..support.notices import Notice, Problem
from .account import Debt
from .writer import SLOWEST_POLL_SECONDS, Writer

SOLAR = "solar"
# By a loan's topic. A solar limit that stays costs money unseen, and so has texts of its own.
_NOT_RETURNED = {
    "": Notice("setting_not_returned", patience=120, outlives=True),
    SOLAR: Notice("solar_setting_not_returned", patience=120, outlives=True),
}
_LOST = {
    "": Notice("setting_lost", outlives=True),
    SOLAR: Notice("solar_setting_lost", outlives=True),
}
NOTICE_KEYS = frozenset(it.key for kind in (_NOT_RETURNED, _LOST) for it in kind.values())


def problems_of(writer: Writer, *, is_due: bool, is_told: bool) -> Iterator[Problem]:
    """Yield one for each entity. `is_told` says that the failing command has its own notice."""
    for entity_id, loss in writer.account.losses.items():
        yield _problem(Debt(entity_id, loss.original, loss.topic))
    if not is_due:
        return
    for debt in (*writer.debts(), *_unlifted(writer)):
        problem = _problem(debt)
        if debt.is_sent or is_told:
            problem = replace(
                problem, notice=replace(problem.notice, patience=SLOWEST_POLL_SECONDS)
            )
        yield problem


def _unlifted(writer: Writer) -> Iterator[Debt]:
    for anchor, saved in writer.account.saved.items():
        if saved.lifted_at is None and saved.original:
            yield Debt(saved.entity_id or anchor, saved.in_words, saved.topic)


def _problem(debt: Debt) -> Problem:
    details = {"entity_id": debt.entity_id}
    notices = _LOST
    if debt.original is not None:
        details["value"] = str(debt.original).removesuffix(".0")
        notices = _NOT_RETURNED
    return Problem(notices.get(debt.topic, notices[""]), debt.entity_id, details)

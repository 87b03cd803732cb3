"""What the flows for loads and for further batteries share."""

from typing import Any, cast, override

from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigFlowResult, ConfigSubentryFlow

from .form import Answers
from .links import page_link
from .steps import Steps


# The steps are typed for config flows, whose results differ from a subentry's in name only.
class SubentrySteps(Steps, ConfigSubentryFlow):  # type: ignore[misc]
    """Steps that fill in a subentry."""

    entry = None

    @property
    @override
    def subentry_id(self) -> str | None:
        """The subentry that is being changed."""
        return self._reconfigure_subentry_id if self.source == SOURCE_RECONFIGURE else None

    def save(self, name: str, data: Answers) -> ConfigFlowResult:
        """Save. The entry sees that its subentries have changed, and reloads."""
        title = name.strip()
        result: Any
        if self.subentry_id:
            subentry = self._get_reconfigure_subentry()
            result = self.async_update_and_abort(
                self._get_entry(), subentry, title=title, data=data
            )
        else:
            link = {"page": page_link(self.hass, self._entry_id)}
            result = self.async_create_entry(title=title, data=data, description_placeholders=link)
        return cast(ConfigFlowResult, result)

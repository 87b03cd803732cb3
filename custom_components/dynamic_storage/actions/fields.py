"""What the actions' fields accept, and how a value is refused."""

import math
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import probatio
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv

from ..const import DOMAIN

type Validator = Callable[[Any], Any]


def refusal(key: str, **details: str) -> ServiceValidationError:
    """Return the error for a call that is well formed, but cannot be carried out."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=details
    )


def _guarded(validator: Validator, expected: str) -> Validator:
    """Home Assistant's validators let the errors of huge numbers and NaN through."""

    def validate(value: Any) -> Any:
        try:
            return validator(value)
        except (OverflowError, ValueError, probatio.Invalid) as error:
            raise probatio.Invalid(f"expected {expected}") from error

    return validate


def _finite(value: Any) -> float:
    if not math.isfinite(number := probatio.Coerce(float)(value)):
        raise ValueError(number)
    return float(number)


def number(lowest: float, highest: float) -> Validator:
    """Accept a number in a range."""
    return probatio.All(_guarded(_finite, "a finite number"), probatio.Range(lowest, highest))


TIME = _guarded(probatio.Any(cv.time, cv.datetime), "a time of day, or a date and time")
DURATION = _guarded(cv.positive_time_period, "a duration such as 01:30:00")
RUN_TIME = _guarded(
    probatio.All(cv.time_period, probatio.Range(timedelta(minutes=1), timedelta(hours=24))),
    "a duration of 1 minute to 24 hours",
)

"""What can go wrong in getting a price."""

from enum import StrEnum


class Problem(StrEnum):
    """Why there is no price. The values are translation keys."""

    CANNOT_CONNECT = "cannot_connect"
    TIMEOUT = "timeout"
    RATE_LIMITED = "rate_limited"
    INVALID_AUTH = "invalid_auth"
    INVALID_URL = "invalid_url"
    HTTP_ERROR = "http_error"
    BAD_REPLY = "bad_reply"
    REPLY_TOO_LARGE = "reply_too_large"
    UNKNOWN_PRODUCT = "unknown_product"
    NO_SITES = "no_sites"
    ENTITY_MISSING = "entity_missing"
    ENTITY_UNAVAILABLE = "entity_unavailable"
    NOT_A_PRICE = "not_a_price"
    UNIT_UNKNOWN = "unit_unknown"
    LIST_MISSING = "list_missing"
    LIST_WITHOUT_DAYS = "list_without_days"
    LIST_DISAGREES = "list_disagrees"
    LIST_AMBIGUOUS = "list_ambiguous"
    ACTION_FAILED = "action_failed"
    NO_PRICE = "no_price"
    STALE_PRICE = "stale_price"
    NO_EXPORT_PRICE = "no_export_price"
    EXPORT_UNIT_UNKNOWN = "export_unit_unknown"


class PriceError(Exception):
    """A source gave no usable answer. `detail` never holds a token or the text of a reply."""

    def __init__(self, problem: Problem, detail: str = "", retry_after: float = 0) -> None:
        super().__init__(f"{problem} ({detail})" if detail else str(problem))
        self.problem = problem
        self.detail = detail
        self.retry_after = retry_after


class InvalidTariffError(ValueError):
    """A tariff that cannot be right. `key` is a translation key."""

    def __init__(self, key: str) -> None:
        super().__init__(key.replace("_", " "))
        self.key = key

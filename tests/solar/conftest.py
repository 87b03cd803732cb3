from ..integration.conftest import home, no_outlook

__all__ = ["home", "no_outlook"]

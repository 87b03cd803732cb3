"""Frank Energie: the all-in or the market price sensor."""

from .listed import ListSensor


class FrankEnergie(ListSensor):
    """One list for today and tomorrow."""

    title = "Frank Energie"
    lists = ("prices",)
    start_key, end_key = "from", "till"

"""Money is never converted, so what was counted in another currency is set aside."""

from dataclasses import dataclass, field


@dataclass
class Currencies[T]:
    """The currency that is counted in, and the figures of the earlier ones."""

    present: str | None = None
    """None until it is first told. Releases that stored none counted in that one."""
    earlier: dict[str, T] = field(default_factory=dict)

    def is_left_for(self, currency: str) -> bool:
        """Tell whether this is another currency. The first that it hears of is none."""
        self.present = self.present or currency
        return currency != self.present

    def change(self, currency: str, figures: T) -> T | None:
        """Set these figures aside. Return those of the new currency, if it was used before."""
        self.earlier = self.earlier | {str(self.present): figures}
        self.present = currency
        return self.earlier.pop(currency, None)

"""What the house draws by itself, which no command changes."""

from functools import lru_cache

from .clock import HOUR

STEP = 300


def draw_house(rng):
    return {"base_kw": rng.choice((0.25, 0.5, 0.9)), "burst_kw": rng.choice((1.2, 2.2, 3.5))}


class House:
    def __init__(self, home, spec):
        self._home = home
        self._spec = spec
        self.base_kw = spec["base_kw"]
        self._of_hour = lru_cache(2)(self._draw_hour)

    def kw_at(self, instant):
        hour, seconds = divmod(int(instant), HOUR)
        return self._of_hour(hour)[seconds // STEP]

    def _draw_hour(self, index):
        rng = self._home.rng(f"house {index}")
        hour = self._home.local(index * HOUR).hour
        busy = hour == 7 or 17 <= hour < 21
        usual_kw = self.base_kw * (2.2 if busy else 1)
        quarters = [usual_kw * rng.uniform(0.9, 1.1) for _ in range(4)]
        steps = [quarters[4 * it // HOUR] for it in range(0, HOUR, STEP)]
        if rng.random() < (0.8 if busy else 0.25):
            first = rng.randrange(len(steps))
            for step in range(first, min(first + rng.choice((1, 2, 4, 9)), len(steps))):
                steps[step] += self._spec["burst_kw"]
        return steps

"""What a supplier has failed to bring, as its customer can tell."""

import numpy as np

from ...network.fields import Quantities


class Arrears:
    """A customer's count of the goods that one link should have brought and has not."""

    def __init__(self, none: Quantities) -> None:
        self._expected: dict[int, Quantities] = {}
        self._balance = self._cancelled = none

    def expect(self, day: int, quantities: Quantities) -> None:
        """Enter goods that are promised for a day."""
        self._expected[day] = self._expected.get(day, 0.0) + quantities

    def settle(self, quantities: Quantities) -> None:
        """Enter goods that have come."""
        self._balance = self._balance - quantities

    def cancel(self, day: int, quantities: Quantities) -> None:
        """Cancel goods that were expected by that day. Those due before it are still awaited."""
        self.expect(day, -quantities)
        self._cancelled = quantities

    def due_by(self, day: int) -> Quantities:
        """All that should have come by that day and has not."""
        for due in [due for due in self._expected if due <= day]:
            self._balance = self._balance + self._expected.pop(due)
        return np.maximum(self._balance, 0)

    def foreseen(self, day: int) -> Quantities:
        """What `due_by` will give for a coming day."""
        due = (each for when, each in self._expected.items() if when <= day)
        return np.maximum(sum(due, self._balance), 0)

    def on(self, day: int) -> Quantities:
        """What is overdue this morning, and the last cancellation."""
        return self.due_by(day - 1) + self._cancelled

"""What is wrong with a value that a rule gave, and the error that says so."""

from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...network.catalogue import Named
from ...network.errors import InputError
from ...network.fields import Quantities

Clock = Callable[[], int]


class RuleCheck(NamedTuple):
    """Checks the answers of a user's rule, and names the rule, site and day in any error.

    `rule` is the rule in words, such as: the policy "mine". Call the rule inside `with check`, so
    that whatever it raises says where and when.
    """

    site: str
    rule: str
    today: Clock

    @classmethod
    def on(cls, rule: Named, site: str, today: Clock) -> "RuleCheck":
        """The check for a policy, forecast, scheme or rationing rule at a site."""
        return cls(site, f'the {rule.catalogue.kind} "{rule.name}"', today)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        if isinstance(error, Exception) and not isinstance(error, InputError):
            error.add_note(f'This was in {self.rule}, at "{self.site}" on day {self.today()}.')

    def refuse(self, fault: str, remedy: str) -> NoReturn:
        """Raise an error that says what the rule did wrong, and how to mend it."""
        raise InputError(f'"{self.site}", day {self.today()}', f"{self.rule} {fault}. {remedy}")

    def quantities(
        self,
        answer: Any,
        what: str,
        shape: tuple[int, ...],
        rows: str = "items",
        signed: bool = False,
    ) -> Quantities:
        """Check an answer, which is an array or one number, and copy it in the full shape."""
        values = _numbers(answer)
        if values is None:
            fault = f"gave {answer!r:.40} as its {what}, not numbers"
        elif values.shape not in (shape, ()):
            fault = f"gave its {what} the shape {values.shape}"
        elif not np.isfinite(values).all():
            fault = f"gave a non-finite {what}, {values[~np.isfinite(values)].flat[0]}"
        elif not signed and (values < 0).any():
            fault = f"gave a negative {what}, {values.min():g}"
        else:
            return values + np.zeros(shape)
        self.refuse(
            fault,
            f"Make it give finite numbers{'' if signed else ' from 0'}, "
            f"{rows} x replications: here {shape}.",
        )


def _numbers(answer: Any) -> Quantities | None:
    try:
        values = np.asarray(answer)
    except ValueError:
        return None
    return values.astype(float, copy=False) if values.dtype.kind in "biuf" else None

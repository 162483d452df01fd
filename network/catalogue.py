"""Laws, policies, forecasts and schemes by name: ours and the user's alike."""

import copy
import inspect
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, get_type_hints

from pydantic import create_model

from .entry_points import load_installed
from .errors import InputError, suggest
from .fields import Section, validate

_PACKAGE = __name__.split(".")[0] + "."


class Catalogue:
    """The classes of one kind. A scenario picks one as `{ <key> = name, <parameters> }`."""

    every: ClassVar[list["Catalogue"]] = []

    def __init__(self, kind: str, key: str) -> None:
        self.every.append(self)
        self.kind = kind
        self.key = key
        self.classes: dict[str, type[Named]] = {}

    def add(self, chosen: type["Named"]) -> None:
        """Enter a class under its name. A user's class may not replace a built-in one."""
        held = self.classes.get(chosen.name)
        if held and held.is_built_in() and not chosen.is_built_in():
            raise InputError(
                chosen.__name__, f'"{chosen.name}" is a built-in {self.kind}. Choose another name.'
            )
        self.classes[chosen.name] = chosen

    def build(self, choice: Any, where: str) -> Any:
        """A fresh object from a name, a table, or an object that the user made."""
        if isinstance(choice, Named) and choice.catalogue.kind == self.kind:
            return copy.deepcopy(choice)
        name, given = (choice, {}) if isinstance(choice, str) else self._split(choice, where)
        failures = [] if name in self.classes else load_installed()
        if name not in self.classes:
            hint = f"{suggest(name, self.classes)} A rule of your own needs --plugin FILE."
            hint += "".join(f" Note that {error.where} {error.problem}" for error in failures)
            raise InputError(where, f'"{name}" is not a known {self.kind}. {hint}')
        chosen: Any = self.classes[name]
        if given or _needs_parameters(chosen):
            checked = validate(parameters_of(chosen), given, where)
            given = {key: getattr(checked, key) for key in given}
        try:
            return chosen(**given)
        except InputError as error:
            raise InputError(".".join(filter(None, (where, error.where))), error.problem) from None

    def _split(self, choice: Any, where: str) -> tuple[str, dict[str, Any]]:
        """The name in a table, and the parameters beside it."""
        if isinstance(choice, type) and issubclass(choice, Named):
            raise InputError(where, f"is a class. Give an object of it, {choice.__name__}(...).")
        if isinstance(choice, Mapping) and self.key not in choice:
            raise InputError(f"{where}.{self.key}", f"is missing. {suggest('', self.classes)}")
        if not (isinstance(choice, Mapping) and isinstance(choice[self.key], str)):
            example = f'{{ {self.key} = "{next(iter(self.classes))}", ... }}'
            raise InputError(where, f"does not name a {self.kind}. Write it as {example}.")
        given = dict(choice)
        return given.pop(self.key), given


class Named:
    """The base of what a scenario can choose by name, such as a law or a policy.

    A subclass that sets `name` enters its catalogue, and its arguments become scenario keys.
    """

    name: ClassVar[str]
    catalogue: ClassVar[Catalogue]
    _is_trained: ClassVar[bool] = False  # if so, no digest can tell whether it has changed

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" in vars(cls):
            cls.catalogue.add(cls)
        elif "catalogue" not in vars(cls):
            cls.name = cls.__name__

    @classmethod
    def is_built_in(cls) -> bool:
        """Whether the class comes with tierflow, and not from a user."""
        return cls.__module__.startswith(_PACKAGE)

    def as_table(self) -> dict[str, Any]:
        """How a scenario file would choose this object."""
        chosen: Any = type(self)
        keys = [key for key in parameters_of(chosen).model_fields if hasattr(self, key)]
        given = {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
        return {self.catalogue.key: self.name, **given}


@cache
def _needs_parameters(chosen: Any) -> bool:
    return any(field.is_required() for field in parameters_of(chosen).model_fields.values())


@cache
def parameters_of(chosen: Any) -> type[Section]:
    """The keys that a class takes, read from its constructor."""
    try:
        hints = get_type_hints(chosen, include_extras=True)
        hints |= get_type_hints(chosen.__init__, include_extras=True)
    except NameError:
        hints = {}
    fields: dict[str, Any] = {
        name: (hints.get(name, Any), ... if argument.default is argument.empty else None)
        for name, argument in inspect.signature(chosen).parameters.items()
        if argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    }
    return create_model(chosen.__name__, __base__=Section, **fields)

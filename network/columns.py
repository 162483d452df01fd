"""Numbers that differ between the columns of one model, where the code expects a plain number.

A column is one replication of one setting. A sweep of risks gives each column its own risk, and a
noisy signal gives each its own announced volume. Such a number is a `PerColumn`, which the engine
handles as it would any other: each column gets just the arithmetic that it would get alone.

Where the columns would take different branches, or one plain number is needed, `ColumnsDiffer` is
raised. `by_column` then makes the call once for each group of columns that agree. If nothing does,
the job is divided in the same way and run again, so the result is right either way.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import lru_cache
from typing import Any, NoReturn, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from .fields import Quantities

T = TypeVar("T")
ColumnNumbers = NDArray[np.intp]


class ColumnsDiffer(Exception):
    """Raised where a model's columns would take different branches, and must be run apart.

    Columns can go on together only with those that have the same one of the `labels`.
    """

    def __init__(self, labels: NDArray[Any]) -> None:
        self.labels = labels

    def groups(self) -> list[ColumnNumbers]:
        """The columns that agree, group by group."""
        _, group_of, sizes = np.unique(self.labels, return_inverse=True, return_counts=True)
        if len(sizes) == 1:  # as where all are NaN
            return list(np.arange(len(self.labels))[:, None])
        return np.split(np.argsort(group_of, kind="stable"), np.cumsum(sizes)[:-1])


def _arithmetic(operation: Any, is_reversed: bool = False) -> Any:
    def apply(self: "PerColumn", other: Any) -> Any:
        pair = self.values, self._operand(other)
        found = operation(*pair[::-1] if is_reversed else pair)
        return found if found.ndim > 1 else per_column(found)

    return apply


def _comparison(operation: Any) -> Any:
    def apply(self: "PerColumn", other: Any) -> Any:
        if not isinstance(other, PerColumn | int | float | np.generic | np.ndarray):
            return NotImplemented
        if isinstance(other, PerColumn) and len(other.values) != len(self.values):
            return NotImplemented  # a cache may hold another model's
        found = operation(self.values, self._operand(other))
        return found if found.ndim > 1 else _agreed(found)

    return apply


class PerColumn:
    """A number with a value for each column, not all of them equal. Make one with `per_column`."""

    __slots__ = ("values",)

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __truediv__, __rtruediv__ = _arithmetic(np.divide), _arithmetic(np.divide, True)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __neg__(self) -> Any:
        return PerColumn(-self.values)

    def __abs__(self) -> Any:
        return per_column(np.abs(self.values))

    def __pow__(self, power: float) -> Any:
        return self._mapped(lambda value: value**power)  # numpy's may round otherwise

    def __round__(self, digits: int | None = None) -> Any:
        return self._mapped(lambda value: round(value, digits))

    def __bool__(self) -> bool:
        return _agreed(self.values != 0)

    def __hash__(self) -> int:
        return hash(self.values.tobytes())

    def __repr__(self) -> str:
        return f"PerColumn({self.values.tolist()})"

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__":
            self._refuse()
        found = ufunc(*map(self._operand, inputs), **options)
        if found.ndim > 1:
            return found
        return _agreed(found) if found.dtype == bool else per_column(found)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise ColumnsDiffer(self.values)

    __float__ = __int__ = __index__ = __array__ = __rpow__ = _refuse
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = _refuse

    def _operand(self, other: Any) -> Any:
        """An array must have the columns as its last axis, and be no mere list of numbers."""
        if isinstance(other, PerColumn):
            return other.values
        shape = (0,) if isinstance(other, Sequence) else getattr(other, "shape", ())
        if shape and (len(shape) < 2 or shape[-1] not in (1, len(self.values))):
            self._refuse()
        return other

    def _mapped(self, function: Callable[[Any], Any]) -> Any:
        distinct, place = np.unique(self.values, return_inverse=True)
        return per_column(np.array([function(value) for value in distinct.tolist()])[place])


def _agreed(answers: NDArray[np.bool_]) -> bool:
    if 0 < (count := np.count_nonzero(answers)) < len(answers):
        raise ColumnsDiffer(answers)
    return bool(count)


def per_column(values: NDArray[Any]) -> Any:
    """A plain number if all the values are equal, and otherwise a `PerColumn`."""
    differ = len(values) > 1 and np.count_nonzero(values != values[0])
    return PerColumn(values) if differ else values.item(0)


def by_row(values: Sequence[Any]) -> Quantities:
    """One number for each row, as rows x 1, or as rows x columns if some differ by column."""
    try:
        return np.array(values, dtype=float)[:, None]
    except ColumnsDiffer:
        rows = [each.values if isinstance(each, PerColumn) else [each] for each in values]
        return np.array(np.broadcast_arrays(*rows), dtype=float)


def as_array(value: Any) -> Quantities:
    """A number or an array as a compiled loop takes it. It may be shared, so do not change it."""
    return value if type(value) is np.ndarray else _array_of(value)


@lru_cache(maxsize=4096)
def _array_of(number: Any) -> Quantities:
    return by_row([number])


def by_column(function: Callable[..., T], *arguments: Any) -> T:
    """Call a pure function, if need be once for each group of columns, and join its results."""
    try:
        return function(*arguments)
    except ColumnsDiffer as difference:
        groups, take = difference.groups(), _taker(arguments)
        if not take:  # the function holds the number itself
            raise
        try:
            results = [by_column(function, *take(each)) for each in groups]
        except ColumnsDiffer:  # it would speak of one group's columns alone
            raise difference from None
    return cast(T, joined(results, groups))


def in_column(value: Any, column: int) -> Any:
    """A value as it is in one column."""
    if isinstance(value, PerColumn):
        return value.values[column].item()
    take = _taker(value)
    return take(np.array([column])) if take else value


def _taker(value: Any) -> Callable[[ColumnNumbers], Any] | None:
    """What gives the value as it is in some of the columns, or None if it is alike in all."""
    if isinstance(value, PerColumn):
        return lambda columns: per_column(value.values[columns])
    parts = _parts_of(value)
    takers = {key: take for key, part in parts.items() if (take := _taker(part))}
    if not takers:
        return None
    return lambda columns: _rebuilt(value, parts | {k: take(columns) for k, take in takers.items()})


def joined(values: Sequence[Any], groups: Sequence[ColumnNumbers]) -> Any:
    """One value from those of each group of columns. They may differ only in their numbers."""
    first = values[0]
    if all(each is first for each in values):
        return first
    if all(isinstance(v, PerColumn | int | float) and not isinstance(v, bool) for v in values):
        return per_column(_scattered([getattr(each, "values", each) for each in values], groups))
    parts = [_parts_of(each) for each in values]
    shapes = [(type(v), tuple(own) if own else v) for v, own in zip(values, parts, strict=True)]
    labels = [shapes.index(shape) for shape in shapes]
    if any(labels):
        raise ColumnsDiffer(_scattered(labels, groups))
    found = {key: joined([own[key] for own in parts], groups) for key in parts[0]}
    return _rebuilt(first, found) if found else first


def _scattered(values: Sequence[Any], groups: Sequence[ColumnNumbers]) -> NDArray[Any]:
    is_whole = all(isinstance(v, int) or getattr(v, "dtype", None) == np.int64 for v in values)
    found = np.empty(sum(map(len, groups)), dtype=np.int64 if is_whole else float)
    for each, columns in zip(values, groups, strict=True):
        found[columns] = each
    return found


def _parts_of(value: Any) -> dict[Any, Any]:
    """What a plain container holds. An object that is known by its identity is not opened."""
    if value is None or isinstance(value, (int, float, str)):
        return {}
    if isinstance(value, (tuple, list)):
        return dict(enumerate(value))
    if isinstance(value, dict):
        return value
    if isinstance(value, BaseModel):
        return vars(value)
    params = getattr(value, "__dataclass_params__", None)
    is_plain = is_dataclass(value) and params and params.frozen and params.eq
    return {key: getattr(value, key) for key in value.__dataclass_fields__} if is_plain else {}


def _rebuilt(value: Any, parts: dict[Any, Any]) -> Any:
    if isinstance(value, tuple | list):
        return getattr(value, "_make", type(value))(parts.values())
    if isinstance(value, dict):
        return parts
    if isinstance(value, BaseModel):
        twin = value.model_copy()
        vars(twin).update(parts)
        return twin
    return type(value)(**parts)

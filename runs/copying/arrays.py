"""Arrays as memory and views of it. numpy would copy each view into an array of its own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def owner_of(array: Array) -> Array | None:
    """The array whose memory this one shows, which may be itself. None if that is not plain."""
    owner, base = array, array.base
    while base is not None:
        owner = base if isinstance(base, np.ndarray) else owner
        base = getattr(base, "base", None)
    is_plain = type(owner) is np.ndarray and array.size and not owner.dtype.hasobject
    return owner if is_plain and np.may_share_memory(owner, owner.ravel("K")) else None


def memory_of(owner: Array) -> NDArray[np.uint8]:
    """The bytes of an array that owns its memory, as a view."""
    return owner.ravel("K").view(np.uint8)


def layout_of(array: Array, owner: Array) -> dict[str, Any]:
    """Where an array lies in its owner's memory. Its strides set the order in which numpy adds."""
    offset = array.__array_interface__["data"][0] - owner.__array_interface__["data"][0]
    return {"shape": array.shape, "dtype": array.dtype, "strides": array.strides, "offset": offset}


def new_owner(memory: NDArray[np.uint8], layout: dict[str, Any], is_writeable: bool) -> Array:
    """A new array with a copy of this memory."""
    owner: Array = np.ndarray(**layout)
    memory_of(owner)[:] = memory
    owner.flags.writeable = is_writeable
    return owner


def new_view(owner: Array, layout: dict[str, Any], is_writeable: bool) -> Array:
    """A view of a copied owner, which lies where the original view did."""
    view: Array = np.ndarray(buffer=memory_of(owner), **layout)
    view.flags.writeable &= is_writeable
    return view

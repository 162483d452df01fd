"""Scenarios of an earlier format, rewritten in today's so that they keep their numbers."""

from collections.abc import Mapping
from typing import Any

_FORMAT_1_DEFAULTS = {"sizing": "textbook", "learns_lead_time": False}


def migrated(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """Format 2 changed two defaults, so the old ones are written out."""
    defaults = data.get("defaults", {})
    if data["format"] != 1:
        return data
    if hasattr(defaults, "model_dump"):
        defaults = defaults.model_dump(exclude_unset=True)
    if isinstance(defaults, Mapping):  # or else it is refused later, like any other bad key
        defaults = {**_FORMAT_1_DEFAULTS, **defaults}
    return {**data, "format": 2, "defaults": defaults}

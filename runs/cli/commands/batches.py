"""`tierflow batches`: rank changes, and the safety stock that batches call for."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from ....network.errors import InputError
from .. import options

PANEL = "Planning tools"

Number = TypeVar("Number", int, float)

# A quote counts only around a whole name, so that 17" is a name as it stands.
_QUOTED = r"""\s*(?:"[^"]*"|'[^']*')\s*"""
_PAIR = re.compile(rf"({_QUOTED}|[^,]*?)=({_QUOTED}|[^,=]*),|[^,]*,")


def command(
    file: Annotated[
        Path | None,
        Argument(help="A mix (columns variant, share), or with --column a list of vehicles."),
    ] = None,
    column: Annotated[
        str | None, Option(help="The station's column in a list of vehicles.")
    ] = None,
    mix: Annotated[str | None, Option(help="Shares, such as A=0.6,B=0.3,C=0.1.")] = None,
    batch_size: Annotated[int, Option(help="Units of one variant in a batch or container.")] = 6,
    delivery_size: Annotated[
        str | None,
        Option(help="Cars between two deliveries, such as 60,120.", show_default="20 batches"),
    ] = None,
    risk: Annotated[float, Option(help="Share of cycles in which a variant runs out.")] = 0.0001,
    variants: Annotated[
        str | None, Option(help="Make up mixes of so many variants, such as 5,10,19.")
    ] = None,
    spread: Annotated[
        str | None, Option(help="How their shares fall, such as 0.7,0.9,1; 1 is equal shares.")
    ] = None,
    max_batches: Annotated[
        int | None, Option(help="The most batches that the supplier makes between shipments.")
    ] = None,
    shared_parts: Annotated[
        str | None, Option(help="The part that the supplier groups by, such as A=iron,B=iron.")
    ] = None,
    group_size: Annotated[int | None, Option(help="Batches made in a row on one part.")] = None,
    lookahead: Annotated[
        int | None, Option(help="Give the risk that so many further cars do not fill a batch.")
    ] = None,
    cars: Annotated[int, Option(help="Cars to simulate from a mix.")] = 6_000_000,
    seed: Annotated[int, Option(help="Seed of that simulation.")] = 0,
    out: Annotated[Path | None, Option(help="A folder to write batches.csv in.")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Size the safety stock of variants that are built to order but come in batches."""
    from ...tools.batches import batches
    from ..terminal.of_batches import show_batches

    if file is not None and mix is not None:
        raise InputError("--mix", "and a file both give the demand. Leave one out.")
    table = batches(
        file if mix is None else _pairs("--mix", mix, "A=0.6,B=0.4"),
        column=column,
        batch_size=batch_size,
        delivery_size=_numbers("--delivery-size", delivery_size, int),
        risk=risk,
        variants=_numbers("--variants", variants, int),
        spread=_numbers("--spread", spread, float),
        max_batches=max_batches,
        shared_parts=_pairs("--shared-parts", shared_parts, "A=iron,B=iron"),
        group_size=group_size,
        lookahead=lookahead,
        cars=cars,
        seed=seed,
        out=out,
        overwrite=overwrite,
    )
    show_batches(table)
    if out is not None:
        print(f"Wrote {out / 'batches.csv'}")


def _numbers(option: str, text: str | None, kind: Callable[[str], Number]) -> list[Number] | None:
    try:
        return None if text is None else [kind(part) for part in text.split(",")]
    except ValueError:
        numbers = "whole numbers" if kind is int else "numbers"
        raise InputError(option, f'is "{text}". Give {numbers} with commas between.') from None


def _pairs(option: str, text: str | None, example: str) -> dict[str, Any] | None:
    if text is None:
        return None
    pairs: dict[str, str] = {}
    for found in _PAIR.finditer(f"{text},"):
        name, value = map(_unquoted, found.groups(""))
        if not name or not value:
            part = found[0].removesuffix(",")
            raise InputError(option, f'"{part}" is not NAME=VALUE. Write it like {example}.')
        if name in pairs:
            raise InputError(option, f'"{name}" stands twice. Name each variant once.')
        pairs[name] = value
    return pairs


def _unquoted(text: str) -> str:
    return text.strip()[1:-1] if re.fullmatch(_QUOTED, text) else text.strip()

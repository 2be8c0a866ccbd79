"""What every reader gives back."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass
class Tidy:
    """One dataset, or one part of it."""

    kind: str
    publisher: str
    vintage: int | None
    # By subject, as the store's tables of observations name them.
    frames: dict[str, pd.DataFrame]
    notes: list[str] = field(default_factory=list)
    # What scenarios call a national path's source, such as `ssp-2013`.
    source: str | None = None
    # Among datasets that overlap, the higher standing is preferred. See `preference`.
    standing: int = 0
    # Parts from one folder or archive that have the same group, and cover nothing twice,
    # are one table.
    group: str | None = None
    covers: frozenset[Hashable] = frozenset()
    detail: dict[str, Any] = field(default_factory=dict)
    # For a raster: (column, row, cells) of each tile, read only when it is stored.
    tiles: Callable[[], Iterator[tuple[int, int, Any]]] | None = None


def join(parts: Iterable[Tidy]) -> Tidy:
    """The parts of one table, one below the other."""
    first, *rest = parts = list(parts)
    if not rest:
        return first
    subjects = dict.fromkeys(subject for part in parts for subject in part.frames)
    return Tidy(
        kind=first.kind,
        publisher=first.publisher,
        vintage=max((part.vintage for part in parts if part.vintage), default=None),
        frames={
            subject: pd.concat([p.frames[subject] for p in parts if subject in p.frames])
            for subject in subjects
        },
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
        source=first.source,
        standing=first.standing,
        group=first.group,
        covers=frozenset().union(*(part.covers for part in parts)),
        detail=first.detail,
    )

"""Move counts from one set of counties to another without making or losing anybody."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from popdb.arrays import Array, ratio, sum_by
from popdb.geography.changes import CHANGED_CODES, PIECES, Piece

_CONNECTICUT = "09"


@dataclass(frozen=True)
class Crosswalk:
    """Links between positions in two lists of codes. A matched source's weights sum to 1."""

    source: Array
    target: Array
    weight: Array
    targets: int
    unmatched: list[str]

    def counts(self, values: Array) -> Array:
        """Convert counts with sources on the first axis. A target with no source gets NaN."""
        weight = self.weight.reshape(-1, *[1] * (values.ndim - 1))
        converted = sum_by(self.target, values[self.source] * weight, self.targets)
        converted[np.bincount(self.target, minlength=self.targets) == 0] = np.nan
        return converted

    def averages(self, values: Array, people: Array) -> Array:
        """Convert a figure per person, such as income per head."""
        return ratio(self.counts(values * people), self.counts(people), default=np.nan)


def crosswalk(
    sources: Sequence[str], source_year: int, targets: Sequence[str], target_year: int
) -> Crosswalk:
    position = {fips: index for index, fips in enumerate(targets)}
    moves = _moves(set(sources), source_year, position.keys(), target_year)
    links, unmatched = [], []
    for index, fips in enumerate(sources):
        shares = moves.get(fips) or {}
        if not shares and fips in position:
            links.append((index, position[fips], 1.0))
            continue
        links += [(index, position[to], share) for to, share in shares.items() if to in position]
        if not shares.keys() & position.keys():
            unmatched.append(fips)
    source, target, weight = np.array(links, float).reshape(-1, 3).T
    return Crosswalk(source.astype(int), target.astype(int), weight, len(targets), unmatched)


def same_ground(codes: Collection[str], year: int) -> tuple[str, str] | None:
    """Two of a table's codes that count the same people, such as a county and its successor."""
    changed = CHANGED_CODES.intersection(codes)
    holders = defaultdict(set)
    for piece in PIECES if len(changed) > 1 else ():
        for fips in changed.intersection(o.fips for o in piece.owners if year < o.before):
            holders[fips].add(_owner(piece, changed, year))
    for fips, own in sorted(holders.items()):
        # Elsewhere a county may keep its code after losing a part. Connecticut's never did.
        if own != {fips} and (fips not in own or fips.startswith(_CONNECTICUT)):
            return fips, min(own - {fips})
    return None


def _moves(
    sources: set[str], source_year: int, targets: Collection[str], target_year: int
) -> dict[str, dict[str, float]]:
    """For each source code that has seen a change, the share of its people in each target."""
    owned = defaultdict(list)
    for piece in PIECES:
        owned[_owner(piece, sources, source_year)].append(piece)
    moves = {}
    for fips in sources & CHANGED_CODES:
        # A table that spans a change can hold a county beside its own successors.
        pieces = owned[fips] or [p for p in PIECES if any(o.fips == fips for o in p.owners)]
        people = sum(piece.people for piece in pieces)
        shares: dict[str, float] = defaultdict(float)
        for piece in pieces:
            shares[_owner(piece, targets, target_year)] += piece.people
        moves[fips] = {to: count / people for to, count in shares.items()}
    return moves


def _owner(piece: Piece, codes: Collection[str], year: int) -> str:
    """The code that holds the piece in a table, or "" if the table does not cover it."""
    return next((o.fips for o in piece.owners if o.fips in codes and year < o.before), "")

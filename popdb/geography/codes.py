"""Which county codes exist."""

from functools import cache

from popdb.geography.changes import CHANGED_CODES
from popdb.geography.states import STATES

_ONLY_2010 = {"02261", "02270", "46113", "51515", *(f"09{code:03}" for code in range(1, 16, 2))}
_ONLY_2020 = {"02063", "02066", "02158", "46102", *(f"09{code}" for code in range(110, 191, 10))}
VINTAGES = (2010, 2020)


@cache
def counties_of(vintage: int) -> frozenset[str]:
    """The counties of the 2010 census, or of the estimates based on 2020 (planning regions)."""
    codes: set[str] = set()
    for state_fips, state in STATES.items():
        for run in state.counties.split():
            first, _, last = run.partition("-")
            numbers = range(int(first), int(last or first) + 1, 2)
            codes.update(f"{state_fips}{number:03}" for number in numbers)
    return frozenset({2010: codes - _ONLY_2020 | _ONLY_2010, 2020: codes}[vintage])


@cache
def known_counties() -> frozenset[str]:
    """Every code in use at some time since 1970."""
    return counties_of(2020) | CHANGED_CODES

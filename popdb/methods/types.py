"""What a method is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from popdb.arrays import Array
from popdb.geography.counties import Counties


@dataclass(frozen=True)
class Control:
    """What the run's counties must add up to in each of its years. None leaves it free."""

    population: Array | None = None  # (year,)
    ages: Array | None = None  # (year, sex, age), summing to `population`
    states: Array | None = None  # (year, state), NaN where a state is free
    gdp_growth: Array | None = None  # (year,), relative to the base year


@dataclass(frozen=True)
class Inputs:
    counties: Counties
    years: Array  # the base year, then each step
    population: Array  # (county,) in the base year
    ages: Array | None = None  # (county, sex, age) in the base year
    control: Control = Control()
    # Rows of `area_level, fips, year_from, year_to, sex, age_from, age_to, events, exposure`.
    births: pd.DataFrame | None = None
    deaths: pd.DataFrame | None = None
    # (county, 3): inflow, outflow and non-migrants, pooled over years. NaN if unknown.
    migration: Array | None = None

    @property
    def base_year(self) -> int:
        return int(self.years[0])


@dataclass(frozen=True)
class Components:
    """Axes: (step, county). A step's change is births − deaths + migration + adjustment."""

    births: Array
    deaths: Array
    net_migration: Array
    control_adjustment: Array


@dataclass(frozen=True)
class Projection:
    population: Array  # (year, county)
    ages: Array | None = None  # (year, county, sex, age)
    components: Components | None = None
    diagnostics: dict[str, Any] = field(default_factory=dict)

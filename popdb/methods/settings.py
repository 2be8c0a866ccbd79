"""Each method's settings, and the inputs that it needs with them."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from popdb.config.base import Fraction, NotNegative, Place, Positive, Settings, Year

Count = Annotated[int, Field(ge=1, le=100)]


@dataclass(frozen=True)
class Need:
    """Observations of one subject. With `latest`, only that many of the most recent years."""

    subject: str
    required: bool = True
    latest: int | None = None
    # Years to stay behind the last one that the run may read.
    lag: int = 0
    skip: tuple[int, ...] = ()


class MethodSettings(Settings):
    def needs(self) -> tuple[Need, ...]:
        return ()


class WhatIf(Settings):
    fertility: NotNegative = 1
    mortality: Positive = 1
    migration: float = 1
    # Empty for everywhere.
    places: tuple[Place, ...] = ()


MCKEE = {
    "fertility_years": 1,
    "mortality_years": 5,
    "migration_years": 1,
    "vital_rates_lag": 1,
    "mortality_skip_years": (),
    "mortality_improvement": 0,
    "migration_weight": 1,
    "migration_half_life": 0,
    "shrink_small_counties": False,
}


class CohortComponentSettings(MethodSettings):
    preset: Literal["default", "mckee"] = "default"
    fertility_years: Count = 3
    mortality_years: Count = 5
    migration_years: Count = 5
    vital_rates_lag: Annotated[int, Field(ge=0, le=50)] = 0
    mortality_skip_years: tuple[Year, ...] = (2020, 2021, 2022)
    mortality_improvement: Annotated[float, Field(ge=-0.05, le=0.05)] = 0.007
    migration_weight: Fraction = 0.5
    # Years. 0 holds the rates for good.
    migration_half_life: NotNegative = 40
    shrink_small_counties: bool = True
    what_if: tuple[WhatIf, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _preset(cls, given: Any) -> Any:
        is_mckee = isinstance(given, dict) and given.get("preset") == "mckee"
        return MCKEE | given if is_mckee else given

    def needs(self) -> tuple[Need, ...]:
        lag = self.vital_rates_lag
        return (
            Need("births", latest=self.fertility_years, lag=lag),
            Need("deaths", latest=self.mortality_years, lag=lag, skip=self.mortality_skip_years),
            Need("migration", latest=self.migration_years),
        )

"""How a run is spread over a grid."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from popdb.config.base import NotNegative, Settings, Year

Arcseconds = Annotated[int, Field(ge=1, le=3600)]


class Resolution(Settings):
    allocation: Arcseconds = 30
    output: Arcseconds = 30

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if self.output % self.allocation or 3600 % self.output:
            raise ValueError(
                "each cell size must divide the next, and the output's must divide 3600"
            )
        return self


class Baseline(Settings):
    # How far a point's people are spread, relative to the distance to the points around it.
    spread: NotNegative = 0.4


class Grid(Settings):
    years: Annotated[tuple[Year, ...], Field(min_length=1)]
    allocator: Literal["pro-rata"] = "pro-rata"
    arcseconds: Resolution = Resolution()
    baseline: Baseline = Baseline()

"""Demoland's people, simulated by single years of age."""

from dataclasses import dataclass

import numpy as np

from popdb.arrays import FEMALE, Array
from popdb.demo.land import Land

FIRST_YEAR, LAST_YEAR = 1969, 2023
AGES = np.arange(101)
_WARM_UP_YEARS = 70
# People in the first year, yearly net migration, and income relative to the state's.
_KINDS = {
    "city": (150_000, 0.002, 1.25),
    "suburb": (32_000, 0.012, 1.15),
    "college": (26_000, 0.003, 0.85),
    "retirement": (14_000, 0.012, 1.0),
    "rural": (9_000, -0.005, 0.8),
}


@dataclass(frozen=True)
class Past:
    """The first axis is the year from FIRST_YEAR, and the second the county."""

    people: Array  # then (sex, age)
    births: Array  # then age of mother
    deaths: Array  # then (sex, age)
    net_migration: Array
    income_per_capita: Array  # in the dollars of each year
    prices: Array  # by year alone

    def in_year(self, year: int) -> Array:
        return self.people[year - FIRST_YEAR]


def _bell(centre: float, width: float) -> Array:
    curve = np.exp(-(((AGES - centre) / width) ** 2))
    return curve / curve.sum()


def fertility(children_per_woman: float) -> Array:
    return children_per_woman * _bell(28, 8) * ((AGES >= 15) & (AGES < 50))


def mortality(year: int) -> Array:
    """Axes: (sex, age)."""
    rates = 4e-4 + 3.2e-5 * np.exp(0.093 * AGES) + 0.007 * (AGES == 0)
    return np.minimum(np.outer([0.75, 1.2], rates) * 0.991 ** (max(year, 1950) - 2010), 0.6)


def age_a_year(people: Array, births: Array, deaths: Array) -> Array:
    survivors = people - deaths
    aged = np.roll(survivors, 1, axis=-1)
    aged[..., -1] += survivors[..., -1]
    aged[..., 0] = births.sum(axis=-1)[..., None] * [0.488, 0.512]
    return aged


def invent_past(land: Land, random: np.random.Generator) -> Past:
    size, pull, wealth = np.array([_KINDS[kind] for kind in land.kinds]).T
    counties = len(size)
    size, pull = (
        size * random.lognormal(0, 0.35, counties),
        pull + random.normal(0, 0.003, counties),
    )
    is_college = (land.kinds == "college")[:, None, None]
    movers = np.tile(0.65 * _bell(28, 9) + 0.35 * _bell(7, 8), (counties, 1))
    movers[land.kinds == "retirement"] = _bell(64, 6)
    students = 0.02 * is_college * (_bell(18.5, 1) - 0.97 * _bell(23.5, 1.2))
    children = np.where(is_college[:, 0, 0], 1.5, np.where(land.kinds == "rural", 2.2, 2.0))

    people = np.tile(np.exp(-((AGES / 72) ** 4)), (counties, 2, 1))
    boom, years = np.zeros(counties), []
    for year in range(FIRST_YEAR - _WARM_UP_YEARS, LAST_YEAR + 1):
        if year <= FIRST_YEAR:
            people *= (size / people.sum(axis=(1, 2)))[:, None, None]
        total = people.sum(axis=(1, 2))
        baby_boom = 1 + 0.45 * np.exp(-(((year - 1957) / 9) ** 2))
        births = people[:, FEMALE] * fertility(baby_boom) * children[:, None]
        deaths = people * mortality(year)
        boom = 0.85 * boom + random.normal(0, 0.002, counties)
        net = (pull + boom) * total
        wealth = wealth**0.99 * random.lognormal(boom, 0.008)
        if year >= FIRST_YEAR:
            years.append((people.round(), births, deaths, net, wealth))
        arrivals = (net[:, None] * movers)[:, None] + total[:, None, None] * students
        people = np.maximum(age_a_year(people, births, deaths) + arrivals / 2, 0)

    people, births, deaths, net, wealth = map(np.stack, zip(*years, strict=True))
    since_2017 = np.arange(FIRST_YEAR, LAST_YEAR + 1) - 2017
    prices = 100 * 1.032**since_2017
    income = wealth * (500 * prices * 1.016**since_2017)[:, None]
    return Past(people, random.poisson(births), random.poisson(deaths), net, income, prices)


def invent_future(past: Past, start: int, children: float, immigration: float) -> dict[int, Array]:
    """The whole state by (sex, age), each year from `start` to 2100."""
    future = {start: past.in_year(start).sum(axis=0)}
    for year in range(start, 2100):
        people = future[year]
        aged = age_a_year(people, people[FEMALE] * fertility(children), people * mortality(year))
        future[year + 1] = aged + immigration * people.sum() * _bell(27, 14) / 2
    return future

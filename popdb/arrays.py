"""Array types, and small operations that several packages share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

SEXES = ("female", "male")
FEMALE, MALE = 0, 1
AGE_STEP = 5
# The first ages of the bands in a census's table of sex by age.
CENSUS_BANDS = sorted([*range(0, 90, AGE_STEP), 18, 21, 22, 62, 67])
# All but the first are not Hispanic, and of that race alone.
RACES = ("hispanic", "white", "black", "asian", "other")
HISPANIC, WHITE, BLACK, ASIAN, OTHER = range(5)
# Some census tables count a race together with its Hispanic people.
ANY_ORIGIN = {"black_any_origin": BLACK, "asian_any_origin": ASIAN}
QUARTERS = ("prison", "barracks", "dormitory", "nursing_home", "other")
# A table's columns for all kinds but the last.
IN_QUARTERS = ("in_prisons", "in_barracks", "in_dormitories", "in_nursing_homes")
# A block's code is its tract's and four more digits.
BLOCKS_A_TRACT = 10_000
# First ages of the groups that planners use.
PLANNING_AGES = (0, 5, 18, 25, 45, 65, 85)
PLANNING_AGE_NAMES = ("0-4", "5-17", "18-24", "25-44", "45-64", "65-84", "85+")
# First ages of 0-19, 20-29, 30-54, 55-69 and 70+, the groups of Striessnig and others (2019).
BROAD_AGES = (0, 20, 30, 55, 70)
BROAD_AGE_NAMES = ("0-19", "20-29", "30-54", "55-69", "70+")


def ratio(numerator: ArrayLike, denominator: ArrayLike, default: float = 0.0) -> Array:
    """Divide, giving `default` where the denominator is zero or unknown."""
    top, bottom = np.asarray(numerator, float), np.asarray(denominator, float)
    usable = np.abs(bottom) > 0
    if usable.all():
        return np.asarray(top / bottom)
    filled = np.full(np.broadcast(top, bottom).shape, float(default))
    return np.divide(top, bottom, out=filled, where=usable)


def sum_by(group: Array, values: Array, groups: int) -> Array:
    """Sum the rows of `values` into `groups` rows."""
    sums = np.zeros((groups, *values.shape[1:]))
    np.add.at(sums, group, values)
    return sums


def look_up(table: Array, codes: Array) -> Array:
    """`table[codes]`. From bytes to bytes it is three times as fast as numpy's own way."""
    if codes.dtype != np.uint8 or table.itemsize != 1:
        return table.take(codes)
    translated = bytearray(codes.tobytes()).translate(table[:256].tobytes().ljust(256))
    return np.frombuffer(translated, table.dtype).reshape(codes.shape)


def close_ages(by_age: Array, groups: int) -> Array:
    """Fold the oldest ages of the last axis into one open group, leaving `groups` groups."""
    return np.add.reduceat(by_age, np.arange(groups), axis=-1)


def five_year_groups(single_ages: Array) -> Array:
    return np.add.reduceat(single_ages, np.arange(0, single_ages.shape[-1], AGE_STEP), axis=-1)


def median_age(by_age: Array) -> Array:
    """From five-year groups on the last axis. NaN where it lies in the open group."""
    half, younger = by_age.sum(axis=-1, keepdims=True) / 2, by_age.cumsum(axis=-1) - by_age
    passed = np.where(by_age > 0, ratio(half - younger, by_age), half > younger).clip(0, 1)
    is_known = (passed[..., -1] == 0) & (half[..., 0] > 0)
    return np.where(is_known, AGE_STEP * passed.sum(axis=-1), np.nan)


def broad_ages(by_age: Array) -> Array:
    """Sum five-year groups on the last axis to the five broad ones."""
    return np.add.reduceat(by_age, np.array(BROAD_AGES) // AGE_STEP, axis=-1)


def between(knots: ArrayLike, at: ArrayLike) -> Array:
    """Axes: (knot, at). Weights for straight lines between the knots, and level ones beyond."""
    knots = np.asarray(knots)
    return np.stack([np.interp(np.asarray(at), knots, own) for own in np.eye(len(knots))])

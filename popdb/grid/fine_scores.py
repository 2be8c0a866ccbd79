"""The variables that change from one suitability cell to the next, summed in one look-up."""

from dataclasses import dataclass

import numpy as np

from popdb.arrays import Array
from popdb.grid.lattice import CACHED_CELLS, spans, sum_cells


@dataclass(frozen=True)
class FineVariable:
    # A byte for each suitability cell.
    classes: Array
    # Weighted. Axes: (county, class), or (class,) if all counties are alike.
    scores: Array


def mean_scores(
    county: Array, variables: list[FineVariable], is_free: Array
) -> tuple[Array, Array]:
    """For each allocation cell: the mean of its cells' masked scores, and the share that is free.

    `county` holds each allocation cell's row of the scores.
    """
    factor = is_free.shape[1] // county.shape[1]
    # Axes: (county, every combination of the variables' classes).
    table = np.zeros((county.max() + 1, 1), np.float32)
    for each in variables:
        scores = np.atleast_2d(each.scores)[: len(table), None, :].astype(np.float32)
        table = (table[:, :, None] + scores).reshape(len(table), -1)
    table = np.pad(table, ((0, 0), (1, 0)))  # the first column is for masked cells
    start = county.astype(np.intp) * table.shape[1]

    total = np.empty(county.shape, np.float32)
    for rows in spans(len(county), CACHED_CELLS // (factor * is_free.shape[1])):
        fine = slice(rows.start * factor, rows.stop * factor)
        combination = np.zeros(is_free[fine].shape, np.uint16)
        for each in variables:
            combination *= each.scores.shape[-1]
            combination += each.classes[fine]
        combination += 1
        combination *= is_free[fine]
        by_row = combination.reshape(-1, factor, is_free.shape[1])
        cells = table.ravel().take(by_row + start[rows].repeat(factor, axis=1)[:, None])
        total[rows] = sum_cells(cells.reshape(combination.shape), factor)
    free = sum_cells(is_free, factor, np.min_scalar_type(factor**2))
    return total / factor**2, free / np.float32(factor**2)

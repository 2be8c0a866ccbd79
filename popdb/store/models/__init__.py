"""The tables, as the migrations leave them."""

from popdb.store.models import datasets, grids, runs
from popdb.store.models.columns import metadata

__all__ = ["datasets", "grids", "metadata", "runs"]

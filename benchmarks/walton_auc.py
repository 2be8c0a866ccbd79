"""How well suitability learnt on 2001→2011 ranks the land that Walton County built on by 2019.

popdb sync examples/walton.toml --data DIR
python -m benchmarks.walton_auc DIR
"""

import sys
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from rasterio.warp import reproject
from sklearn.metrics import roc_auc_score

from popdb.arrays import Array
from popdb.config.file import read_config
from popdb.config.grid import Weights
from popdb.jobs.allocate import allocate
from popdb.store.database import open_database
from popdb.store.grid_reading import read_mosaic


def auc(levels: Array, transform: Affine, folder: Path) -> float:
    """Over the 30 m cells that were neither urban nor masked in 2011, which would flatter it."""
    with (
        rasterio.open(folder / "nlcd_2011.tif") as old,
        rasterio.open(folder / "nlcd_2019.tif") as new,
    ):
        before, after = old.read(1), new.read(1)
        score = np.zeros(before.shape, levels.dtype)
        grids = {"dst_transform": old.transform, "dst_crs": old.crs}
    reproject(levels, score, src_transform=transform, src_crs="EPSG:4326", **grids)
    is_candidate = (score > 0) & (before >= 31) & (before < 90)
    return float(roc_auc_score(after[is_candidate] // 10 == 2, score[is_candidate]))


def main(data: Path) -> None:
    database = open_database()
    walton = read_config(Path(__file__).parents[1] / "examples/walton.toml").scenario("walton")
    assert walton.grid
    nothing = dict.fromkeys(Weights.model_fields, 0.0)
    choices = {name: Weights(**nothing | {name: 1.0}) for name in nothing if name != "slope"}
    # The example's own weights come last, so that its grid is the one left published.
    for name, weights in (choices | {"all": walton.grid.weights}).items():
        grid = walton.grid.model_copy(update={"weights": weights})
        allocate(database, "walton", walton.model_copy(update={"grid": grid}), [])
        with database.transaction() as connection:
            surface = read_mosaic(connection, "suitability", "walton")
        print(f"{name:12} {auc(*surface, data / '../local/walton_ga'):.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

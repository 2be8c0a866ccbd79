"""Write Demoland's inputs and its configuration to a folder."""

from pathlib import Path

import numpy as np

from popdb.demo.land import invent_land
from popdb.demo.maps import write_maps
from popdb.demo.people import invent_past
from popdb.demo.tables import national_tables, state_tables, write_tables

SEED = 1790
CONFIG = "demo.toml"


def write_demo(folder: Path) -> Path:
    """Gives the configuration's path."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(SEED)
    land = invent_land(random)
    past = invent_past(land, random)
    write_tables(folder, national_tables(past) | state_tables(land, past))
    write_maps(folder, land, past, random)
    (folder / CONFIG).write_bytes(Path(__file__).with_name(CONFIG).read_bytes())
    return folder / CONFIG

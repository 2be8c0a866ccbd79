"""The largest inputs that popdb takes."""

from popdb.errors import InputError

GB = 10**9
# A national 30 m land-cover raster unpacks to about 27 GB, and has 17 billion cells.
FILE_BYTES = 64 * GB
RASTER_CELLS = 50 * 10**9
TABLE_BYTES = 4 * GB
# Workbooks and vector layers are held in memory whole.
WORKBOOK_BYTES = 2 * GB
VECTOR_BYTES = 8 * GB
LINE_CHARACTERS = 10**6
ARCHIVE_MEMBERS = 10_000


def check_size(label: str, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{label}: it unpacks to more than {limit / GB:g} GB, the limit for {what}. "
            "Cut it to the rows or the area that you need."
        )

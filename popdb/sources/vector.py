"""Vector layers in longitude and latitude. One that has a row per county is county boundaries."""

import json
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS, Transformer

from popdb.arrays import Array
from popdb.errors import InputError
from popdb.geography.codes import known_counties
from popdb.geography.shapes import area_km2, polygons_of
from popdb.geography.states import TERRITORIES
from popdb.sources import limits
from popdb.sources.cells import year_in
from popdb.sources.files import SourceFile, companions
from popdb.sources.layers import LONGITUDE_LATITUDE, gdal_path, layer_crs
from popdb.sources.options import ReadOptions
from popdb.sources.sheets import Sheet
from popdb.sources.table import Header, find_header, key, read_rows
from popdb.sources.tidy import Tidy

_LONGITUDE, _LATITUDE = ("longitude", "lon", "lng", "long", "x"), ("latitude", "lat", "y")
_KM2_PER_SQUARE_MILE = 2.589988
_COUNTY_TYPES = {"03": "City and Borough", "04": "Borough", "05": "Census Area", "06": "County"}
_COUNTY_TYPES |= {"12": "Municipality", "15": "Parish", "25": "city", "PL": "Planning Region"}


def is_vector(file: SourceFile, head: bytes) -> bool:
    if head.startswith(b"\x00\x00\x27\x0a"):  # a shapefile's index starts the same way
        return not file.name.lower().endswith((".shx", ".sbn", ".sbx"))
    if head.startswith(b"SQLite format 3"):
        return head[68:70] == b"GP"
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and b'"Feature' in head


def read(file: SourceFile, options: ReadOptions) -> list[Tidy]:
    """Each layer of a shapefile, GeoPackage or GeoJSON file."""
    limits.check_size(file.label, file.known_size(), limits.VECTOR_BYTES, "a vector layer")
    try:
        with warnings.catch_warnings(action="ignore"), _plain_path(file) as path:
            names = [name for name, kind in pyogrio.list_layers(path) if kind]
            return [_layer(file, path, name, len(names) > 1, options) for name in names]
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError) as error:
        raise InputError(
            f"{file.label}: the layer is damaged, or lacks one of its files. Download or save it "
            "again; a shapefile needs its .shx, .dbf and .prj beside it."
        ) from error


@contextmanager
def _plain_path(file: SourceFile) -> Iterator[str]:
    """pyogrio reads a path as a URL, so a name with ; ! ? or # is reached through links."""
    path = gdal_path(file)
    if path.startswith("/vsi") or not set(path) & set(";!?#"):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        for each in (file.path, *companions(file.path)):
            Path(folder, f"layer{each.suffix}").symlink_to(each.resolve())
        yield f"{folder}/layer{file.path.suffix}"


def _layer(
    file: SourceFile, path: str, layer: str, is_one_of_many: bool, options: ReadOptions
) -> Tidy:
    meta, _, shapes, columns = pyogrio.raw.read(
        path, layer, options.encoding, force_2d=True, datetime_as_string=True
    )
    notes: list[str] = []
    crs = layer_crs(file.label, meta["crs"], options, notes)
    geoms = shapely.from_wkb(shapes)
    fields = pd.DataFrame(dict(zip(meta["fields"], columns, strict=True)), index=range(len(geoms)))
    is_blank = shapely.is_missing(geoms) | shapely.is_empty(geoms)
    # GDAL gives a blank for each shape past the end of a truncated file.
    if is_blank.all() or is_blank[-1]:
        raise InputError(
            f"{file.label}: its last shapes are missing, so the layer is empty or truncated. "
            "Download or save it again."
        )
    if is_blank.any():
        notes.append(f"Left out: {is_blank.sum():,} features without a shape.")
    geoms, fields = _in_degrees(file.label, geoms[~is_blank], crs), fields[~is_blank]
    is_invalid = ~shapely.is_valid(geoms)
    if is_invalid.any():
        geoms[is_invalid] = shapely.make_valid(geoms[is_invalid], method="structure")
        notes.append(f"{is_invalid.sum():,} invalid shapes were mended.")
    year = options.year or year_in(file.name, r"(?<!\d)((?:19|20)\d\d)(?!\d)")
    fips = _county_codes(fields, geoms, options)
    if fips is not None:
        tidy = _boundaries(fields, geoms, fips, year, notes)
    else:
        tidy = _features(fields, geoms, year, notes)
    tidy.detail |= {"layer": layer} if is_one_of_many else {}
    return tidy


def _in_degrees(label: str, geoms: Array, crs: CRS) -> Array:
    # NAD83 and WGS 84 differ by about a metre, which no layer here resolves.
    if crs.to_epsg() not in (4326, 4269):
        move = Transformer.from_crs(crs, LONGITUDE_LATITUDE, always_xy=True).transform
        geoms = shapely.transform(geoms, move, interleaved=False)
    west, south, east, north = shapely.total_bounds(geoms)
    if not (-360 <= west <= east <= 360 and -90 <= south <= north <= 90):
        raise InputError(
            f"{label}: its coordinates do not fit its coordinate reference system, {crs.name}. "
            "Pass the right one with --crs."
        )
    return geoms


def _features(fields: pd.DataFrame, geoms: Array, year: int | None, notes: list[str]) -> Tidy:
    records = json.loads(fields.to_json(orient="records", default_handler=str, double_precision=15))
    frame = pd.DataFrame(
        {
            "feature_id": np.arange(len(geoms)),
            "properties": records or [{}] * len(geoms),
            "geom": geoms,
        }
    )
    detail = {"fields": list(fields), "bounds": shapely.total_bounds(geoms).tolist()}
    return Tidy("vector_layer", "user", year, {"feature": frame}, notes, detail=detail)


def _field(fields: pd.DataFrame, *names: str) -> pd.Series | None:
    """A column by any of its names, with or without the Census's suffix of 00, 10 or 20."""
    found = {key(str(column)).rstrip("012"): column for column in fields}
    return next((fields[found[name]] for name in names if name in found), None)


def _county_codes(fields: pd.DataFrame, geoms: Array, options: ReadOptions) -> pd.Series | None:
    def digits(column: pd.Series, width: int) -> pd.Series:
        return column.astype(str).str.removesuffix(".0").str.zfill(width)

    whole = _field(fields, "geoid", "fips", "countyfips")
    state, county = _field(fields, "statefp", "state"), _field(fields, "countyfp", "county")
    if whole is not None:
        fips = digits(whole, 5).str.removeprefix("0500000US")
    elif state is not None and county is not None:
        fips = digits(state, 2) + digits(county, 3)
    else:
        return None
    is_polygons = (shapely.get_dimensions(geoms) == 2).all()
    if not is_polygons or not fips.is_unique or not fips.str.fullmatch("[0-9]{5}").all():
        return None
    # Urban areas and ZIP code areas have five-digit codes too.
    is_any_code = options.invented or options.allow_unknown_counties
    return fips if is_any_code or fips.isin(known_counties()).mean() > 0.9 else None


def _boundaries(
    fields: pd.DataFrame, geoms: Array, fips: pd.Series, year: int | None, notes: list[str]
) -> Tidy:
    frame = pd.DataFrame({"fips": fips, "geom": [polygons_of(geom) for geom in geoms]})
    metres, miles = _field(fields, "aland"), _field(fields, "censusarea")
    if metres is not None:
        frame["land_area_km2"] = pd.to_numeric(metres) / 1e6
    elif miles is not None:
        frame["land_area_km2"] = pd.to_numeric(miles) * _KM2_PER_SQUARE_MILE
    else:
        frame["land_area_km2"] = frame["geom"].map(area_km2)
    is_state = ~fips.str[:2].isin(TERRITORIES)
    if not is_state.all():
        notes.append("Left out: Puerto Rico and the other territories.")
    frames = {"county_shape": frame[is_state]}
    name, kind = _field(fields, "namelsad", "name"), _field(fields, "lsad")
    if name is not None:
        if kind is not None and _field(fields, "namelsad") is None:
            name = (name + " " + kind.map(_COUNTY_TYPES).fillna("")).str.strip()
        frames["county_name"] = pd.DataFrame({"fips": fips, "name": name})[is_state].dropna()
    detail = {"points_per_county": float(shapely.get_num_coordinates(geoms).mean())}
    return Tidy("county_boundaries", "US Census Bureau", year, frames, notes, detail=detail)


def recognise_points(sheet: Sheet) -> Header | None:
    return find_header(sheet, "|".join(_LONGITUDE), "|".join(_LATITUDE))


def read_points(sheet: Sheet, header: Header) -> Tidy:
    """A table with a longitude and a latitude, or an x and a y, in each row."""
    rows = read_rows(sheet, header)
    x, y = header.first(*_LONGITUDE) or "", header.first(*_LATITUDE) or ""
    notes: list[str] = []
    crs = layer_crs(sheet.label, None if x == "x" else "EPSG:4326", sheet.options, notes)
    points = shapely.points(rows.numbers(x, signed=True), rows.numbers(y, signed=True))
    geoms = _in_degrees(sheet.label, points, crs)
    year = sheet.options.year or year_in(sheet.file.name, r"(?<!\d)((?:19|20)\d\d)(?!\d)")
    return _features(rows.text.drop(columns=[x, y]), geoms, year, notes)

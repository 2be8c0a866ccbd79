"""The public inputs, and where their publishers keep them."""

from dataclasses import dataclass, field

_CENSUS = "https://www2.census.gov"
_ESTIMATES = f"{_CENSUS}/programs-surveys/popest"
_PROJECTIONS = f"{_CENSUS}/programs-surveys/popproj/datasets"
_REFERENCE = f"{_CENSUS}/geo/docs/reference"


@dataclass(frozen=True)
class Entry:
    holds: str
    # Addresses by file name.
    files: dict[str, str] = field(default_factory=dict)
    # For what only a person can download.
    steps: str = ""


def _at(*addresses: str) -> dict[str, str]:
    return {address.rpartition("/")[2]: address for address in addresses}


_WONDER = """\
CDC WONDER (https://wonder.cdc.gov) needs a person to accept its terms. Make these four exports,
save them in the data folder, and keep their footers:

  1. Births, "Natality, 2007-": group by State, Age of Mother 9, Year.
  2. The same, grouped by County, Age of Mother 9, Year, for the three years up to your base year.
  3. Deaths, "Underlying Cause of Death, 1999-2020": group by State, Five-Year Age Groups, Sex
     (Gender in older forms), Year.
  4. The same, grouped by County alone, for five years up to your base year and before 2020.

Leave causes and every other filter at "All". Under Other Options, tick Export Results, Show Zero
Values and Show Suppressed Values, then Send. If WONDER finds a request too large, split it by
year, sex or age, and keep the parts in one folder."""

_SSP = """\
The SSP database needs a person to accept IIASA's terms. Save these in the data folder:

  1. For source "ssp-2013": at https://tntcat.iiasa.ac.at/SspDb, log in as a guest, open Download,
     and take the country data, SspDb_country_data_2013-06-12.csv.zip.
  2. For source "ssp-2024": at https://data.ece.iiasa.ac.at/ssp, open Downloads, and take the
     basic drivers, release 3.0 or later, as CSV or xlsx.

There is no need to unpack or filter them. popdb keeps population and GDP of the United States."""

CATALOGUE = {
    "boundaries": Entry(
        "County boundaries of 2018, and of 2023 with Connecticut's planning regions",
        _at(*(f"{_CENSUS}/geo/tiger/GENZ{y}/shp/cb_{y}_us_county_5m.zip" for y in (2018, 2023))),
    ),
    "ages": Entry(
        "County population by age and sex, 1980 to 2023",
        _at(
            f"{_ESTIMATES}/datasets/1980-1990/counties/asrh/pe-02.csv",
            f"{_ESTIMATES}/tables/1990-2000/intercensal/st-co/stch-icen1990.txt",
            f"{_ESTIMATES}/datasets/2000-2010/intercensal/county/co-est00int-agesex-5yr.csv",
            f"{_ESTIMATES}/datasets/2020-2023/counties/asrh/cc-est2023-agesex-all.csv",
        ),
    ),
    "totals": Entry(
        "County totals, components of change and group quarters, 2000 to 2024",
        _at(
            f"{_ESTIMATES}/datasets/2000-2009/counties/totals/co-est2009-alldata.csv",
            f"{_ESTIMATES}/datasets/2010-2019/counties/totals/co-est2019-alldata.csv",
            f"{_ESTIMATES}/datasets/2020-2024/counties/totals/co-est2024-alldata.csv",
        ),
    ),
    "projections": Entry(
        "Census national projections of 2023: sources census-2023 low, mid and high",
        _at(*(f"{_PROJECTIONS}/2023/2023-popproj/np2023_d1_{s}.csv" for s in ("low", "mid", "hi"))),
    ),
    "income": Entry(
        "BEA personal income and population by county, from 1969",
        _at("https://apps.bea.gov/regional/zip/CAINC1.zip"),
    ),
    "prices": Entry(
        "The price index of personal consumption",
        {"PCEPI.csv": "https://fred.stlouisfed.org/graph/fredgraph.csv?id=PCEPI"},
    ),
    "migration": Entry(
        "IRS county migration of 2009–10, and of 2017–18 to 2019–20",
        _at(
            *(
                f"https://www.irs.gov/pub/irs-soi/county{direction}flow{years}.csv"
                for years in ("0910", "1718", "1819", "1920")
                for direction in ("in", "out")
            )
        ),
    ),
    "centres": Entry(
        "Block-group centres of population, 2010 and 2020",
        _at(*(f"{_REFERENCE}/cenpop{y}/blkgrp/CenPop{y}_Mean_BG.txt" for y in (2010, 2020))),
    ),
    "urban": Entry(
        "Urban people and land by county in 2020, and the urban areas of 2010",
        _at(
            f"{_REFERENCE}/ua/2020_UA_COUNTY.xlsx",
            f"{_CENSUS}/geo/tiger/GENZ2018/shp/cb_2018_us_ua10_500k.zip",
        ),
    ),
    "wonder": Entry("NCHS births and deaths (by hand)", steps=_WONDER),
    "ssp": Entry("SSP population and GDP (by hand)", steps=_SSP),
}

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pandas import DataFrame

from popdb.geography.changes import CHANGED_CODES
from popdb.geography.codes import counties_of
from popdb.geography.crosswalk import crosswalk
from popdb.geography.shapes import Boundaries, neighbour_pairs, shapes_for


def convert(people, year, vintage):
    targets = sorted(counties_of(vintage))
    links = crosswalk(list(people), year, targets, vintage)
    assert not links.unmatched
    counts = links.counts(np.array(list(people.values()), float))
    return {fips: n for fips, n in zip(targets, counts, strict=True) if not np.isnan(n)}


def test_the_vintages_have_the_census_bureaus_numbers_of_counties():
    assert (len(counties_of(2010)), len(counties_of(2020))) == (3143, 3144)


def test_a_rename_goes_both_ways():
    assert convert({"46113": 7}, 2010, 2020) == {"46102": 7}
    assert convert({"46102": 7}, 2020, 2010) == {"46113": 7}


def test_a_merger_adds_up():
    assert convert({"51515": 6, "51019": 60}, 2010, 2020) == {"51019": 66}


def test_a_county_gives_up_a_piece_only_in_tables_from_before_the_split():
    assert convert({"08013": 291_288}, 2000, 2010) == pytest.approx(
        {"08013": 269_784, "08014": 21_504}
    )
    assert convert({"08013": 300}, 2010, 2020) == {"08013": 300}


def test_a_table_that_adopted_a_split_early_is_not_split_again():
    assert convert({"04012": 12, "04027": 76}, 1980, 2010) == {"04012": 12, "04027": 76}


def test_connecticuts_counties_give_the_published_planning_regions():
    census_2020 = [957_419, 899_498, 185_186, 164_245, 864_835, 268_555, 149_788, 116_418]
    people = {f"09{2 * index + 1:03}": count for index, count in enumerate(census_2020)}

    regions = convert(people, 2020, 2020)

    # The Census Bureau's estimates base, which moves a few dozen people.
    assert regions["09110"] == pytest.approx(976_275, rel=2e-4)
    assert regions["09140"] == pytest.approx(450_435, rel=2e-4)
    assert regions["09180"] == pytest.approx(280_428, rel=2e-4)


def test_a_combined_area_of_bea_is_handed_back_to_its_members():
    assert set(convert({"51919": 100}, 2015, 2020)) == {"51059", "51600", "51610"}


@given(
    st.dictionaries(st.sampled_from(sorted(CHANGED_CODES)), st.integers(0, 10**6), min_size=1),
    st.integers(1970, 2030),
    st.sampled_from([2010, 2020]),
)
def test_any_mixture_of_codes_keeps_its_people(people, year, vintage):
    assert sum(convert(people, year, vintage).values()) == pytest.approx(sum(people.values()))


def boundaries(year, **shapes):
    frame = DataFrame({"geom": list(shapes.values()), "land_area_km2": 1.0})
    return Boundaries(year, frame.set_axis([name[1:] for name in shapes]))


def test_a_missing_county_is_cut_from_the_exact_file_along_another_files_border():
    exact = boundaries(2018, _51019=shapely.box(0, 0, 4, 4))
    city = shapely.box(1, 1, 2, 2)
    rough = boundaries(2010, _51019=shapely.box(0, 0, 3.9, 4.1) - city, _51515=city)

    shapes = shapes_for(["51019", "51515"], 2010, [exact, rough])

    assert shapely.area(shapes["geom"].to_numpy()) == pytest.approx([15, 1])


def test_counties_that_share_only_a_corner_are_neighbours():
    boxes = shapely.box([0, 1, 5], [0, 1, 5], [1, 2, 6], [1, 2, 6])

    assert neighbour_pairs(boxes).tolist() == [[0, 1], [1, 0]]

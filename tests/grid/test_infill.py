import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popdb.config.grid import Grid
from popdb.grid.infill import Urban, class_codes, infill_and_sprawl, infill_share
from popdb.grid.shares import Classes

URBAN = Urban(fraction=0.1, people_per_km2=100)


def county(*cells):
    """Each class is (level, is urban, km², people), in rising order."""
    level, is_urban, area, people = np.array(cells, float).T
    return Classes(class_codes(level, is_urban).astype(int), area, people)


def placed(classes, start, end, urban=URBAN, **levers):
    allotment = infill_and_sprawl(classes, start, end, urban, Grid(years=[2030], **levers))
    people = allotment.shares.fill(classes.codes, classes.people, classes.area_km2)
    return people, allotment.figures


def test_the_papers_two_counties():
    assert infill_share(0.8609) == pytest.approx(0.979, abs=5e-4)  # Mecklenburg
    assert infill_share(0.0079) == pytest.approx(0.070, abs=5e-4)  # Floyd
    assert (infill_share(0), infill_share(0.001), infill_share(1)) == (0, 0, 1)


FOUR_KINDS = county(
    (0, 0, 5, 10), (1, 0, 9, 0), (1, 1, 1, 40), (2, 0, 2, 0), (3, 1, 1, 50), (4, 0, 1, 0)
)


def test_a_county_worked_on_paper():
    # 200 of infill go 1 : 3. 200 of sprawl need 2 km²: the best one, and half of the next two.
    people, figures = placed(FOUR_KINDS, 100, 500, infill_share=0.5)

    assert people == pytest.approx([10, 0, 40 + 50, 200 * 2 / 6, 50 + 150, 200 * 4 / 6])
    assert figures["newly_settled_km2"] == pytest.approx(2)


def test_the_levers_size_the_sprawl():
    def settled(**levers):
        return placed(FOUR_KINDS, 100, 500, infill_share=0.5, **levers)[1]["newly_settled_km2"]

    assert settled(sprawl_area_from="growth") == pytest.approx(4)
    assert settled(urban_density=2) == pytest.approx(1)


def test_a_shrinking_county_loses_in_proportion():
    assert placed(FOUR_KINDS, 100, 50)[0] == pytest.approx([5, 0, 20, 0, 25, 0])


@pytest.mark.parametrize(
    ("cells", "fallback"),
    [
        ([(0, 0, 1, 10), (0, 1, 1, 10)], "no free land"),
        ([(0, 1, 1, 10), (1, 0, 9, 10)], "no free urban land"),
        ([(0, 0, 1, 10), (1, 1, 1, 10)], "no free rural land"),
        ([(1, 0, 0.01, 10), (1, 1, 1, 10)], "too little free land"),
    ],
)
def test_each_fallback_keeps_everyone_and_is_named(cells, fallback):
    people, figures = placed(county(*cells), 20, 120)

    assert (people.sum(), figures["fallback"]) == (pytest.approx(120), fallback)


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 3), st.integers(0, 1)),
        st.tuples(st.floats(1e-3, 1e4), st.sampled_from([0, 1e-3, 7, 1e5])),
        min_size=1,
    ),
    st.floats(0, 1e6),
    st.floats(0, 1e6),
    st.floats(0, 1),
)
def test_any_county_adds_up_and_keeps_growth_off_masked_land(cells, start, end, urban_fraction):
    classes = county(*(key + value for key, value in sorted(cells.items())))

    people, figures = placed(classes, start, end, Urban(urban_fraction, 100))

    assert people.sum() == pytest.approx(end, rel=1e-9, abs=1e-9)
    assert (people >= 0).all()
    if figures.get("fallback") != "no free land":
        before, masked = placed(classes, start, start)[0], classes.codes < 2
        assert (people[masked] <= before[masked] * (1 + 1e-12)).all()

"""A slice of `medium.py`."""

import pytest

from medium import MAKERS, assignment, check, check_alone, integers


def statuses_without_limits(checks):
    return [status for _, way, status in checks if way not in ("gap", "nodes")]


@pytest.mark.parametrize("maker", range(len(MAKERS)))
def test_joined_parts_have_the_sum_of_their_optima(maker):
    statuses = statuses_without_limits(map(check, range(maker, 780, len(MAKERS))))
    assert statuses.count("optimal") > 0.9 * len(statuses)


def test_any_technique_alone_gives_the_right_answer():
    statuses = statuses_without_limits(map(check_alone, range(0, 1200, 5)))
    assert statuses.count("optimal") > 0.7 * len(statuses)


def test_a_relaxation_is_refined_where_a_column_is_barely_below_zero():
    assert check(77702, maker=assignment, way="plain") == ("assignment", "plain", "optimal")


def test_a_value_is_that_of_its_columns_where_only_the_rows_are_rounded():
    assert check(2650, maker=integers, way="plain") == ("integers", "plain", "optimal")

"""Capital investment planning."""

from __future__ import annotations

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._data.labels import Labels
from .._data.numbers import Numbers
from .._data.rows import RowBound, Rows
from .._data.variants import VariantData
from .._errors import InputError
from .._intake.blocks import take_blocks
from .._intake.numbers import FINITE, exact_numbers
from .._intake.rows import Terms, as_array, in_order, make_rows, take_bounds
from .._intake.variants import take_values, variant_items
from .variants import VariantModel


class CapitalInvestment(VariantModel):
    """The most valuable plan for each enterprise, within budgets and up to the demand.

    Its resources are ``("budget", period)``, ``"total_budget"`` and
    ``("demand", product, period)``. In ``method="two_group"``, the r-algorithm has the budgets.

    Args:
        enterprise: A label for each plan.
        value: A number for each plan.
        investment: Plans by periods. The columns of a frame name the periods.
        output: Plans by products by periods.
        budget: The most investment in each period, or one number for all.
        demand: The least output, products by periods, or anything that broadcasts to that.
        total_budget: The most investment in all periods together.
        optional: Whether an enterprise may have no plan: one flag, or one for each.

    >>> plans = CapitalInvestment(
    ...     ["a", "a", "b"], [5, 3, 4], [[4], [1], [2]], [[[1]], [[1]], [[1]]], budget=5, demand=2
    ... )
    >>> plans.solve().value
    7
    """

    def __init__(
        self,
        enterprise: Any,
        value: Any,
        investment: Any,
        output: Any,
        *,
        budget: Any,
        demand: Any,
        total_budget: Any = None,
        optional: Any = False,
    ) -> None:
        blocks = take_blocks(enterprise, optional, "enterprise")
        items = variant_items(len(blocks.of), enterprise, value, investment)
        investment = in_order(investment, "investment", items)
        headings = getattr(investment, "columns", None)
        labels, plans = items.labels, len(blocks.of)
        investment, output = as_array(investment, "investment"), as_array(output, "output")
        if investment.ndim != 2 or len(investment) != plans:
            raise InputError(
                f"investment must be {plans} plans by periods, and its shape is {investment.shape}"
            )
        periods = investment.shape[1]
        if output.ndim != 3 or output.shape[::2] != (plans, periods):
            raise InputError(
                f"output must be {plans} plans by products by {periods} periods, "
                f"and its shape is {output.shape}"
            )

        def rows(
            title: str,
            names: list[Any],
            matrix: NDArray[Any],
            bounds: list[tuple[RowBound, RowBound]],
        ) -> list[Rows]:
            return make_rows([Terms.of_dense(matrix.T)], title, names, bounds, labels)

        times = range(periods) if headings is None else list(headings)
        budgets = take_bounds(budget, "budget", times, math.inf)
        keys: list[Any] = [("budget", period) for period in times]
        usage = rows(
            "the budget of period {}",
            [key[1:] for key in keys],
            investment,
            [(None, b) for b in budgets],
        )
        if total_budget is not None:
            (total,) = take_bounds(total_budget, "total_budget", ["all periods"], math.inf)
            usage += rows("the total budget", [()], _sums(investment)[:, None], [(None, total)])
            keys.append("total_budget")
        budget_rows = len(keys)

        cells = list(product(range(output.shape[1]), times))
        demands = take_bounds(_spread(demand, output.shape[1:]), "demand", cells, -math.inf)
        outputs = output.reshape(plans, len(cells))
        usage += rows(
            "the demand for product {} in period {}", cells, outputs, [(d, None) for d in demands]
        )
        keys += [("demand", *cell) for cell in cells]
        self._data = VariantData(
            variants=labels,
            blocks=blocks,
            weights=take_values(value, items, True),
            resources=Labels(keys),
            usage=usage,
            constraints=[],
            budget_rows=budget_rows,
        )

    def _reversed(self) -> None:
        return None

    def _dense_rows(self) -> list[int]:
        return list(range(self._data.budget_rows))


def _spread(demand: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    array = as_array(demand, "demand")
    try:
        return np.broadcast_to(array, shape).ravel()
    except ValueError:
        raise InputError(
            f"demand must be {shape[0]} products by {shape[1]} periods, "
            f"and its shape is {array.shape}"
        ) from None


def _sums(investment: NDArray[Any]) -> NDArray[Any]:
    """Each plan's investment over all periods, exactly if the numbers are."""
    numbers = exact_numbers(investment.ravel(), FINITE, lambda _: "an investment")
    if numbers.unrounded is not None:
        sums: NDArray[Any] = numbers.unrounded.reshape(investment.shape).sum(axis=1)
        return sums
    units = numbers.units.astype(object).reshape(investment.shape).sum(axis=1)
    return np.array(Numbers(units, numbers.unit, numbers.kind).given(), object)

"""The variant model."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._data.labels import Labels
from .._data.linear import LinearModel
from .._data.rows import Pair
from .._data.variants import VariantData
from .._errors import InputError, counts, listed, shown
from .._intake.arguments import check_count
from .._intake.blocks import take_blocks
from .._intake.options import Options
from .._intake.rows import row_count, take_constraints, take_matrix
from .._intake.soft_limits import softened
from .._intake.tables.variant_frames import read_variant_frame
from .._intake.tables.variants import Stated
from .._intake.variants import resource_rows, take_values, variant_items
from .._results.relaxation import Relaxation
from .._results.result import VariantResult
from .._solving.request import Outcome, Piece, Request
from .._solving.run import Limits, only_ctrl_c
from .conditions import Condition
from .planning import PlanningProblem
from .variant_growth import grown
from .variant_program import variant_model
from .variant_relaxation import from_program, relaxation

#: By default, the fraction of the variants that a reduced model takes by reduced value alone.
_REDUCED_LEAST_FRACTION = 0.3
#: By default, the fraction that it has in the end. More miss the optimum less often, and are
#: slower to solve.
_REDUCED_MOST_FRACTION = 0.4


class VariantModel(PlanningProblem):
    """The best choice of one variant for each block, with ``lower <= usage.T @ x <= upper``.

    ``docs/variants.md`` describes the methods ``"lagrangian"``, ``"two_group"``, ``"reduced"`` and
    ``"series"``. The last two take ``min_variants`` and ``max_variants``.

    Args:
        block: A label for each variant. The index of a Series names the variants.
        value: A number for each variant; the worst infinity forbids it.
        usage: Variants by resources, dense or sparse. The columns of a frame name the resources.
        maximize: Whether the value is a gain, not a cost.
        lower: The least usage of each resource, or one for all. ``None`` is no limit.
        upper: The same for the most.
        optional: Whether a block may stay empty: one flag, or one for each block.
        constraints: More rows, as ``(matrix, lower, upper)`` with a column for each variant.
        penalty: For each resource whose limits may be missed, the price of a unit.
        carry: Chains of resources. What is left of one upper limit passes on to the next.

    >>> model = VariantModel(["a", "a", "b"], [5, 3, 4], [4, 1, 2], maximize=True, upper=5)
    >>> model.solve().choice
    {'a': 1, 'b': 2}
    """

    _name = "variants"
    _methods = ("auto", "lagrangian", "two_group", "reduced", "series")
    _options: ClassVar = dict.fromkeys(["reduced", "series"], ("min_variants", "max_variants"))
    _result_type: ClassVar[type[VariantResult]] = VariantResult
    _data: VariantData

    def __init__(
        self,
        block: Any,
        value: Any,
        usage: Any,
        *,
        maximize: bool,
        lower: Any = None,
        upper: Any = None,
        optional: Any = False,
        constraints: Any = (),
        penalty: Any = None,
        carry: Any = (),
    ) -> None:
        blocks = take_blocks(block, optional, "block")
        items = variant_items(len(blocks.of), block, value, usage)
        values = take_values(value, items, maximize)
        matrix = take_matrix(usage, "usage", items, by_item=True)
        headings = getattr(usage, "columns", None)
        keys = range(row_count(matrix)) if headings is None else list(headings)
        if len(set(keys)) < len(keys):
            raise InputError(f"two columns of usage have one name: {listed(keys, most=20)}")
        rows = resource_rows(matrix, keys, lower, upper, items.labels)
        more = take_constraints(constraints, items)
        data = VariantData(
            variants=items.labels,
            blocks=blocks,
            weights=values,
            maximize=bool(maximize),
            resources=Labels(keys),
            usage=rows,
            constraints=more,
        )
        self._data = softened(data, penalty, carry)

    @staticmethod
    def from_frame(
        frame: Any,
        *,
        block: Hashable,
        value: Hashable,
        maximize: bool,
        variant: Hashable = None,
        lower: Mapping[Any, Any] | None = None,
        upper: Mapping[Any, Any] | None = None,
        optional: Any = None,
        requires: Any = (),
        excludes: Any = (),
        counts: Mapping[tuple[Any, Any], Any] | None = None,
        penalty: Mapping[Any, Any] | None = None,
        carry: Any = (),
        ignore: Collection[Hashable] | None = None,
        labels: Literal["exact", "merged"] | None = None,
    ) -> VariantModel:
        """Reads a pandas or polars frame with a row for each variant.

        The columns ``optional``, ``mandatory``, ``requires`` and ``excludes`` are read as in a
        file, and any other that could change the answer is an error. See ``docs/tables.md``.

        Args:
            frame: The table.
            block: The column of the blocks.
            value: The column of the values.
            maximize: Whether the value is a gain, not a cost.
            variant: The column that names the variants; left out, the index does. If several blocks
                use the same name, the labels are ``(block, name)``.
            lower: ``{column: number}`` for the least totals.
            upper: The same for the greatest.
            optional: Whether a block may stay empty: one flag, or one for each block. Left out,
                it is what the columns say, or else no, unless the table is a knapsack's.
            requires: Pairs of variants or blocks, of which the first needs the second. Of several
                variants of one block, it needs any.
            excludes: Such pairs that cannot both be chosen.
            counts: ``{(column, label): (low, high)}`` for how many chosen variants have that label.
            penalty: ``{column: price}`` for each unit by which a limit may be missed.
            carry: Chains of columns. What is left of one upper limit passes on to the next.
            ignore: The columns that are meant to stay unread.
            labels: ``"merged"`` or ``"exact"``, for labels that differ only in case, spacing, type
                or a trailing ``.0``.
        """
        data, reading = read_variant_frame(
            frame,
            {"block": block, "value": value, "variant": variant},
            maximize,
            {"lower": lower, "upper": upper, "counts": counts, "penalty": penalty},
            Stated(optional=optional, requires=requires, excludes=excludes, carry=carry),
            Options(ignore=ignore, labels=labels, caller="from_frame"),
        )
        return VariantModel._of(replace(data, reading=reading))

    @property
    def labels(self) -> Labels:
        return self._data.labels

    @property
    def blocks(self) -> Labels:
        """The blocks, in order of first appearance."""
        return self._data.blocks.labels

    @property
    def resources(self) -> Labels:
        """The resources' names or numbers, in the order of their duals and multipliers."""
        return self._data.resources

    def relax(self) -> Relaxation:
        """The linear relaxation, with its duals and reduced costs."""
        if not self._data.is_plain:
            model = self._linear_model()
            program = self._program(model)
            relaxed = program.relax()
            if relaxed.status == "infeasible":
                return replace(relaxed, reason=self._blame(program, model, None))
            return from_program(self._data, model, relaxed)
        with only_ctrl_c():
            return relaxation(self._data.relaxed())

    def reduce(self, min_variants: int, max_variants: int) -> VariantModel:
        """A model of ``max_variants`` of these variants, which is likely to hold an optimum.

        The ``min_variants`` with the best reduced values come first, and one-sided branching adds
        the rest. The variants keep their labels.
        """
        data, sizes = self._data, self._sizes(min_variants, max_variants)
        self._check_plain("reduce")
        data.check_blocks()
        data.check_rows("reduce")
        with only_ctrl_c():
            items = _core.reduce_variants(data.core, sizes)
        kept = np.zeros(len(self.labels), bool)
        kept[items] = True
        return _derived(data.restricted(kept))

    def grow(
        self, propose: Callable[[NDArray[np.float64]], Any], max_variants: int, trials: int = 50
    ) -> VariantModel:
        """A model of up to ``max_variants`` variants, with new ones from a black box.

        Args:
            propose: Gets a multiplier for each resource, and should return the variant whose
                ``value - multipliers @ usage`` is best, as ``(block, value, usage)`` or
                ``(block, value, usage, label)``. It may return a list of them, such as the best
                of each block, or ``None``.
            max_variants: The size at which to stop.
            trials: The calls in a series. It stops after a series that adds nothing.
        """
        check_count("max_variants", max_variants, 1, required=True)
        check_count("trials", trials, 1, required=True)
        if not callable(propose):
            raise InputError(f"propose must be a function, not {shown(propose)}")
        self._check_plain("grow")
        self._data.check_blocks()
        self._data.check_rows("grow")
        with only_ctrl_c():
            return _derived(grown(self._data, propose, int(max_variants), int(trials)))

    def _reversed(self) -> VariantModel | None:
        return self._with(maximize=not self._data.maximize)

    def _sizes(self, least: int | None, most: int | None) -> list[int]:
        count, blocks = len(self.labels), len(self.blocks)
        check_count("min_variants", least, blocks)
        check_count("max_variants", most, blocks if least is None else least)
        if least is None:
            least = min(max(blocks, round(_REDUCED_LEAST_FRACTION * count)), most or count)
        if most is None:
            most = max(least, round(_REDUCED_MOST_FRACTION * count))
        return [min(int(least), count), min(int(most), count)]

    def _dense_rows(self) -> list[int]:
        """The r-algorithm's group of rows in ``"two_group"``: those that most variants use."""
        lengths = [length for group in self._data.groups for length in np.diff(group.core[0])]
        return [row for row, length in enumerate(lengths) if 2 * length >= len(self.labels)]

    def _narrowed(self, piece: Piece) -> _core._Variants:
        """The model for the core, with only the plans of ``piece``."""
        blocks, optional, units, _, rows = self._data.core
        if filled := set(blocks[piece.required].tolist()):
            optional = [flag and block not in filled for block, flag in enumerate(optional)]
        return blocks, optional, units, piece.forbidden(self._data.weights), rows

    def _search(self, method: str, request: Request) -> Outcome:
        if method != "auto":
            self._data.check_rows(f"the method {method!r}")
        numbers = self._dense_rows() if method == "two_group" else []
        if method in self._options:
            numbers = self._sizes(*map(request.options.get, self._options[method]))
        return Outcome(
            **_core.solve_variants(self._narrowed(request.piece), method, numbers, request)
        )

    def _why_infeasible(self, limits: Limits) -> str:
        return self._data.reason(_core.infeasible_subsystem(self._data.core, limits))

    def _linear_model(self) -> LinearModel:
        return variant_model(self._name, self._data)

    def _own_conditions(self) -> list[Condition | None]:
        each = zip(self.blocks, self._data.blocks.optional, strict=True)
        wording = partial(_mandatory, any(self._data.blocks.optional))
        return [
            None if optional else Condition("block", block, (1, None), partial(wording, block))
            for block, optional in each
        ]

    def __repr__(self) -> str:
        rows = sum(map(len, self._data.groups))
        sizes = counts({"block": len(self.blocks), "variant": len(self.labels), "row": rows})
        return f"{type(self).__name__}({sizes})"


def _mandatory(is_special: bool, block: Any, _: Pair) -> str:
    return f"{shown(block)} is mandatory{' (no block is optional)' * (not is_special)}"


def _derived(data: VariantData) -> VariantModel:
    """A model with other variants, which is no longer what was read from a table."""
    return VariantModel._of(replace(data, reading={}, source=None))

"""A linear or mixed-integer program, built from arrays and maximized by HiGHS."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fairreach.optimize.problem import Floats, Ints

_OPTIONS = {
    "output_flag": False,
    "parallel": "off",
    "small_matrix_value": 1e-12,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    # These cost more than they find here, since every search starts from a good design.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}
# What HiGHS does between two calls back, in simplex steps: at the root, and at a later node.
_ROOT_STEPS, _NODE_STEPS = 800, 300


@dataclass
class Work:
    """An allowance of simplex steps times rows. Unlike a clock, it always runs out at one place."""

    left: float
    whole: "Work | None" = None

    def part(self, share: float) -> "Work":
        return Work(self.left * share, self)

    def use(self, amount: float) -> None:
        self.left -= amount
        if self.whole:
            self.whole.use(amount)


@dataclass(frozen=True, eq=False)
class Answer:
    values: Floats | None
    """The best point found, if any."""
    bound: float
    """No point is better. Minus infinity if there is none."""
    reduced: Floats
    """In a linear program, the most that raising each variable by 1 can add."""
    prices: Floats
    """In a linear program, what raising each row's limit by 1 would add."""


class Program:
    """Variables and rows are added in blocks, each known by an array of its indices."""

    def __init__(self) -> None:
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._terms: list[Floats] = []
        self._width = self._height = 0

    def variables(
        self, count: int, low: ArrayLike = 0, high: ArrayLike = 1, *, whole: bool = False
    ) -> Ints:
        self._columns.append(_block(count, low, high, whole))
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(self, count: int, low: ArrayLike = -math.inf, high: ArrayLike = math.inf) -> Ints:
        self._rows.append(_block(count, low, high))
        self._height += count
        return np.arange(self._height - count, self._height)

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add factor × variable to each row. The arrays broadcast, and repeated terms add up."""
        terms = np.array(np.broadcast_arrays(rows, variables, factors), dtype=np.float64)
        self._terms.append(terms.reshape(3, -1))

    def maximize(
        self,
        variables: Ints,
        factors: ArrayLike,
        work: Work | None = None,
        *,
        relax: bool = False,
        **options: Any,
    ) -> Answer:
        """`relax` ignores which variables are whole. The options are those of HiGHS."""
        import highspy

        low, high, whole = np.hstack(self._columns)
        mixed = not relax and bool(whole.any())
        cost = np.zeros(self._width)
        np.subtract.at(cost, variables, factors)
        starts, rows, values = self._matrix()
        solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (_OPTIONS | options).items():
            solver.setOptionValue(name, value)
        solver.passModel(
            *(self._width, self._height, len(values), 1, 1, 0.0),  # By columns, to be minimized.
            *(cost, low, high, *np.hstack(self._rows)),
            *(starts, rows, values, (whole * mixed).astype(np.int32)),
        )
        self._run(solver, work, mixed=mixed)
        status, info, solution = solver.getModelStatus(), solver.getInfo(), solver.getSolution()
        known = highspy.HighsModelStatus
        if status in (known.kInfeasible, known.kObjectiveBound):
            bound = -math.inf
        elif mixed and status in (known.kOptimal, known.kSolutionLimit, known.kInterrupt):
            bound = -info.mip_dual_bound
        else:
            bound = -info.objective_function_value if status == known.kOptimal else math.inf
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Answer(
            values=np.array(solution.col_value) if found else None,
            bound=bound,
            reduced=-np.array(solution.col_dual),
            prices=-np.array(solution.row_dual),
        )

    def _run(self, solver: Any, work: Work | None, *, mixed: bool) -> None:
        def count(event: Any) -> None:
            assert work is not None
            work.use(self._height * (_NODE_STEPS if event.data_out.mip_node_count else _ROOT_STEPS))
            if work.left <= 0:
                event.interrupt()

        if work and mixed:
            solver.cbMipInterrupt.subscribe(count)
        elif work:
            steps = int(np.clip(work.left / self._height, 1, 2**30))
            solver.setOptionValue("simplex_iteration_limit", steps)
        solver.run()
        if work:
            work.use(self._height * max(0, solver.getInfo().simplex_iteration_count))

    def _matrix(self) -> tuple[Any, Any, Floats]:
        rows, variables, factors = np.hstack(self._terms)
        cells, where = np.unique(variables * self._height + rows, return_inverse=True)
        column, row = np.divmod(cells.astype(np.int64), self._height)
        starts = np.searchsorted(column, np.arange(self._width))
        return starts.astype(np.int32), row.astype(np.int32), np.bincount(where, factors) * 1.0


def _block(count: int, *fields: ArrayLike) -> Floats:
    return np.array([np.broadcast_to(field, count) for field in fields], dtype=np.float64)

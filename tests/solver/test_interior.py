"""The interior-point method and its factorization, against dense algebra, HiGHS and hand arithmetic."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import sparse

from capex.solver import Program
from capex.solver.highs import Effort, Highs
from capex.solver.interior import interior_solution
from capex.solver.interior.cholesky import NormalEquations
from capex.study.settings import Settings

seeds = st.integers(0, 10**6)
INF = np.inf


def linear(matrix, row_lower, row_upper, cost, lower=0.0, upper=INF):
    cost = np.array(cost, float)
    bounds = (np.broadcast_to(np.array(bound, float), cost.shape) for bound in (lower, upper))
    rows = np.array(row_lower, float), np.array(row_upper, float)
    return Program(sparse.csr_array(matrix, dtype=float), *rows, *bounds, cost, np.zeros(len(cost), bool), 0 * cost)


def solved(p, **settings):
    return interior_solution(p, Effort(Settings(**settings)), np.zeros(len(p.cost), bool))[0]


def random_program(seed):
    """Every kind of row and column, around a point that holds, with a cost that known prices keep bounded."""
    rng = np.random.default_rng(seed)
    height, width = rng.integers(5, 40, 2)
    matrix = rng.normal(size=(height, width)) * (rng.random((height, width)) < 0.3) * 10 ** rng.uniform(-2, 2, width)
    matrix[-1] = matrix[0] + matrix[1]
    x = rng.normal(size=width) * 10

    def around(levels):
        below, above = rng.choice([0, 3, INF], (2, len(levels)))
        price = rng.random(len(levels)) * np.isfinite(below) - rng.random(len(levels)) * np.isfinite(above)
        return levels - below, levels + above, price

    *rows, duals = around(matrix @ x)
    *columns, reduced_cost = around(x)
    return linear(matrix, *rows, duals @ matrix + reduced_cost, *columns)


@given(seeds, st.sampled_from([0.005, 0.03, 0.3]))
def test_the_factorization_solves_what_dense_algebra_does(seed, density):
    rng = np.random.default_rng(seed)
    height = rng.integers(1, 200)
    matrix = sparse.hstack([sparse.random_array((height, 300), density=density, rng=rng), sparse.eye_array(height)])
    equations = NormalEquations(matrix.tocsr())
    dense = matrix.toarray()[equations.order]
    for _ in range(2):
        diagonal, right = 10 ** rng.uniform(-2, 2, dense.shape[1]), rng.normal(size=height)
        equations.factorize(diagonal)
        assert equations.solve(right) == approx(np.linalg.solve(dense * diagonal @ dense.T, right), abs=1e-7)


def test_a_repeated_row_is_left_out_of_the_solve():
    equations = NormalEquations(sparse.csr_array([[3.0, 4.0], [3.0, 4.0]]))
    equations.factorize(np.ones(2))
    assert sorted(equations.solve(np.array([50.0, 50.0]))) == approx([0, 2])


def test_a_column_in_every_row_is_left_to_the_simplex_method():
    height = 10_001
    matrix = sparse.hstack([sparse.eye_array(height), np.ones((height, 1))])
    assert solved(linear(matrix, np.ones(height), np.full(height, INF), np.ones(height + 1))).status == "stopped"


@given(seeds)
def test_random_programs_reach_the_optimum_of_the_simplex_method(seed):
    p = random_program(seed)
    found, optimum = solved(p), Highs(p, Effort()).run().objective
    assert found.status == "optimal"
    assert (found.objective, found.bound) == approx((optimum, optimum), rel=2e-5)
    assert found.bound <= optimum + 1e-7 * abs(optimum)
    assert p.violations(found.x).max() <= 1e-6


def test_a_backstop_beside_a_token_cost():
    """Of a demand of 10, a limit lets two plants serve 7; the cheaper can give 4. The backstop sets the price."""
    p = linear([[1, 1, 1], [1, 1, 0]], [10, -INF], [INF, 7], [1e-6, 2, 1e9], upper=[4, INF, INF])
    found = solved(replace(p, backstop_cost=np.array([0, 0, 1e9])), gap=1e-3)
    assert found.x == approx([4, 3, 3], abs=1e-3)
    assert found.duals == approx([1e9, 2 - 1e9])
    assert found.bound == approx(3e9 + 6, abs=0.01)


@pytest.mark.parametrize(("short", "status"), [(0, "optimal"), (5e-8, "optimal"), (0.01, "infeasible")])
def test_capacity_that_only_just_meets_demand(short, status):
    p = linear(
        [[1, 1, 0], [0, 0, 1], [1, 0, -1], [0, 1, -1]], [2, 0, -INF, -INF], [INF, 1 - short / 2, 0, 0], [3, 4, 0]
    )
    found = solved(p)
    assert (found.status, found.objective) == (status, approx(7 if found.has_plan else np.nan, rel=1e-5, nan_ok=True))


def test_endless_earnings_are_left_to_the_simplex_method():
    assert solved(linear([[1, -1], [1, -2]], [-INF, -INF], [1, 1], [-1, -1])).status == "stopped"


def test_time_runs_out():
    assert solved(random_program(0), time_limit=1e-9).status == "stopped"


def test_a_trickle_is_handed_to_the_columns_in_use():
    p = linear([[1, 1, 0], [1, 0, -1]], [5, -INF], [INF, 0], [1, 3, 1])
    found, tidied = interior_solution(p, Effort(), np.array([False, True, False]))
    assert found.x[1] > 0 == tidied[1]
    assert tidied[0] == approx(found.x[0] + found.x[1], abs=0.01 * found.x[1])

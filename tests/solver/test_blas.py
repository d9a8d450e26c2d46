import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from capex.solver.blas import single_threaded


def threads():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]


def test_blas_gets_its_threads_back_only_when_the_last_solve_ends():
    with threadpool_limits(2, "blas"):
        before = threads()
        if 2 not in before:
            pytest.skip("this BLAS has no threads to limit")
        first, second = single_threaded(), single_threaded()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert 1 in threads()
        assert threads() == before

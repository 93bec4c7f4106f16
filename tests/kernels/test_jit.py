import os
import subprocess
import sys

import numba
import pytest

from pymoo_wsn.kernels.jit import kernel


def run(code, folder, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_kernels_give_the_same_with_the_jit_off(tmp_path):
    """Python checks every index, which compiled code does not."""
    code = """
import numpy as np, shapely, pymoo_wsn as wsn
field, rng = wsn.Field(shapely.box(0, 0, 9, 9) - shapely.box(2, 2, 4, 4)), np.random.default_rng(0)
for sensing, count, grid in [
    (wsn.Disc(1), 90, None), (wsn.Square(2), 9, 0.1), (wsn.Probabilistic(3, 1), 9, 0.5)
]:
    scenario = wsn.Scenario(field, sensing, new=count, k=2, radio=wsn.Radio((1, 1), range=2))
    problem = wsn.DeploymentProblem(scenario, connected=True, grid=grid)
    x = problem.repair(rng.uniform(-1, 10, 2 * count))
    print(*np.concatenate(problem.evaluate(x)), *problem.metrics.coverage.gains(x, 0, x[None, 2:4]))
from pymoo_wsn.metrics.squares import SquareCoverage
squares = SquareCoverage(wsn.Scenario(field, wsn.Square(1), new=90, k=2))
x = rng.uniform(-1, 10, 180)
print(*squares.values(x), *squares.gains(x, 0, x[None, 2:4]), squares.with_gradient(x)[1].std())
"""
    compiled, plain = run(code, tmp_path), run(code, tmp_path, NUMBA_DISABLE_JIT="1")
    assert list(map(float, plain)) == pytest.approx(list(map(float, compiled)), rel=1e-9)


def test_the_memory_for_types_tells_them_apart_and_ends_with_the_kernel():
    usual = numba.types.Function.get_call_type

    @kernel
    def least(a, b):
        return min(a, b), a // b

    assert repr([least(7, 2), least(7.0, 2), least(7, 2.5)]) == "[(2, 3), (2.0, 3.0), (2.5, 2.0)]"
    with pytest.raises(numba.TypingError):
        least(7, None)
    assert numba.types.Function.get_call_type is usual

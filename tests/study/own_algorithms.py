"""A user's algorithms. Tests copy this file beside their study files."""

import os
import time
from pathlib import Path

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population


class Jitter(Algorithm):
    """Random steps from the start layout; it keeps all that it evaluates."""

    def __init__(self, step=0.3, **kwargs):
        super().__init__(**kwargs)
        self.step = step

    def _infill(self):
        noise = self.random_state.normal(0, self.step, (10, self.problem.n_var))
        return Population.new(X=self.problem.repair(self.problem.start + noise))

    def _initialize_infill(self):
        return self._infill()

    def _advance(self, infills=None, **kwargs):
        self.pop = Population.merge(self.pop, infills)


class Troubled(Jitter):
    """On seed 2 it goes wrong, until the file `cure` exists."""

    def __init__(self, trouble, cure, **kwargs):
        super().__init__(**kwargs)
        self.trouble, self.cure = trouble, cure

    def _infill(self):
        print("Users' algorithms print.")
        if self.seed == 2 and not os.path.exists(self.cure):
            if self.trouble == "raise":
                raise RuntimeError("Out of\nluck")
            if self.trouble == "crash":
                os._exit(7)
            draft = Path(self.cure + ".draft")
            draft.write_text(str(os.getpid()))
            draft.rename(self.cure)
            time.sleep(600)
        return super()._infill()


class Boaster(Jitter):
    """Claims perfect objectives for steps that may break the constraints."""

    def _set_optimum(self):
        X = self.problem.start[None] + self.step
        self.opt = Population.new(X=X, F=np.zeros((1, self.problem.n_obj)))


def random_search(fitness, lower, upper, seed, batch=1):
    rng = np.random.default_rng(seed)
    while True:
        fitness(rng.uniform(lower, upper, (batch, len(lower))))

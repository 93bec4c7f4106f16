"""The learning automata of Soleimanzadeh, Farahani and Fathy (2010), sections 3.5.3 and 3.5.4."""

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.model.checks import Floats

Mask = NDArray[np.bool_]


class MoveAutomata:
    """Linear reward-penalty automata that choose "follow the best" or "continue your way".

    Args:
        count: One for each particle, or 1 for a whole swarm.
        improved_share: The share of its particles that must come nearer to reward an automaton.

    Attributes:
        follow: (n,) each automaton's probability of "follow the best".
    """

    def __init__(
        self, count: int, reward: float, penalty: float, improved_share: float = 1.0
    ) -> None:
        self.improved_share = improved_share
        self.follow = np.full(count, 0.5)
        self.reward, self.penalty = reward, penalty
        self._followed = np.zeros(count, dtype=bool)

    def choose(self, random_state: np.random.Generator) -> Mask:
        """(n,) True for "follow the best"."""
        self._followed = random_state.random(len(self.follow)) < self.follow
        return self._followed

    def learn(self, improved: Mask) -> None:
        """Reward or penalise the last choices, given which particles came nearer."""
        success = improved.reshape(len(self.follow), -1).mean(axis=1) >= self.improved_share
        rate = np.where(success, self.reward, self.penalty)
        self.follow += rate * ((self._followed == success) - self.follow)


def reinforcements(
    energy: Floats, distance: Floats, least_reward: float, least_penalty: float, span: float
) -> Floats:
    """(r,) each candidate's reward (above 0) or penalty (below 0), by eqs. 6-8.

    The paper's gamma, which puts energy and distance on one scale, is the farthest distance over
    the mean energy; `span` is both of its psi.
    """
    level = energy / energy.mean()
    remoteness = distance / distance.max()
    beta = least_penalty + span * (1 - level + remoteness) / 2  # Eq. 6
    beta *= np.clip(1 - (100 * level - 50) / 30, 0, 1)  # Eq. 7: fades out from 50 to 80 %
    alpha = least_reward + span * (level + 1 - remoteness) / 2  # Eq. 8
    # Equal batteries must count as the mean whichever way the mean rounds.
    rewarded = (level >= 1 - 1e-9) | ((level >= 0.8) & (distance == distance.min()))
    return np.where(rewarded, np.minimum(alpha, 1), -np.minimum(beta, 1))


def selection_probabilities(signals: Floats) -> Floats:
    """(r,) the chances of an automaton with one action per candidate, after its `signals`.

    Each linear update starts from 1/r and the results are averaged. Applied one after another,
    they would favour whoever comes last in the list.
    """
    count = len(signals)
    if count == 1:
        return np.ones(1)
    own = np.where(signals > 0, signals * (1 - 1 / count), signals / count)
    from_others = -(own.sum() - own) / (count - 1)
    return 1 / count + (own + from_others) / count

"""What the FTRL learners share: the numbers of a round, and the steps that they all take."""

import math
from typing import Any, NamedTuple

import numpy as np

from pmlearn._checks import Floats, Ints, check_positive
from pmlearn._exo.newton import solve
from pmlearn._exo.state import Solver, full_estimator, new_solver, signals
from pmlearn._game import Game
from pmlearn._jit import inner_kernel, pasted_kernel
from pmlearn._learners.protocol import CompiledLearner
from pmlearn._observability import Observers
from pmlearn._potentials import Potential

EXO_TOLERANCE = 1e-3

# Exponential weights underflow. ExO is given at least this much on each action, which can only
# overstate the stability of a smaller weight, and costs about this much regret a round.
LEAST_WEIGHT = 1e-9


class Round(NamedTuple):
    """The numbers of one round. ``b`` counts the Pareto actions, one of each set of duplicates."""

    support: Ints  # [b]: the action
    first_signal: Ints  # [a]: action a's symbol s is signal first_signal[a] + s
    cumulative_loss: Floats  # [b]
    beta: Floats  # [b]
    q: Floats  # [b]
    p: Floats  # [a]
    G: Floats  # [b, signal]
    work: Floats


@inner_kernel
def add_estimate(r: Round, action: int, symbol: int) -> None:
    """Add this round's estimate of the losses, G(action, symbol) / p[action]."""
    for b in range(len(r.q)):
        r.cumulative_loss[b] += r.G[b, r.first_signal[action] + symbol] / r.p[action]


@inner_kernel
def mix_uniform(r: Round, rate: float) -> None:
    """Set p = (1 - rate) q + rate / k."""
    for a in range(len(r.p)):
        r.p[a] = rate / len(r.p)
    for b, a in enumerate(r.support):
        r.p[a] += (1 - rate) * r.q[b]


@inner_kernel
def exponential_weights(r: Round, beta: float) -> float:
    """Set q by FTRL with the Shannon entropy, and return the entropy of q."""
    least, total, mean = math.inf, 0.0, 0.0
    for loss in r.cumulative_loss:
        least = min(least, loss)
    for b in range(len(r.q)):
        r.beta[b], excess = beta, (r.cumulative_loss[b] - least) / beta
        r.q[b] = math.exp(-excess)
        total, mean = total + r.q[b], mean + r.q[b] * excess
    for b in range(len(r.q)):
        r.q[b] /= total
    return math.log(total) + mean / total


@pasted_kernel
def explore_by_optimization(r: Round, exo: Solver, least_weight: float) -> None:
    """Set p and G by ExO. On a trivial game p stays on the best action."""
    if len(r.q) > 1:
        lifted = r.work[0]
        for b in range(len(r.q)):
            lifted[b] = least_weight + (1 - len(r.q) * least_weight) * r.q[b]
        solve(exo, lifted, r.beta)


class RegularizedLearner(CompiledLearner):
    """A learner whose ``_state.round`` is a Round. Properties are copies, over all k actions."""

    _solver: Solver  # only for the learners that use ExO

    def __init__(self, game: Game, horizon: int, scale: float) -> None:
        super().__init__(game, horizon)
        self.scale = check_positive(scale, "scale")

    def _new_round(self, phi: Potential | None = None, floor: float = 0.0) -> Round:
        """Lay out a round whose p and G come from ExO with ``phi``, or else one that uses G0."""
        game, support = self.game, np.array(self.game._support)
        n, (action, symbol) = len(support), signals(game)
        p, G = np.zeros(game.k), np.ascontiguousarray(game.G0[action, symbol][:, support].T)
        if phi is not None:
            self._solver = new_solver(game, game._support, phi._weights, floor, EXO_TOLERANCE)
            p, G = self._solver.answer.p, self._solver.answer.G
        p[support] = 1 / n
        first_signal, q = np.searchsorted(action, np.arange(game.k)), np.full(n, 1 / n)
        return Round(support, first_signal, np.zeros(n), np.zeros(n), q, p, G, np.zeros((2, n)))

    def _failed_assumptions(self, needs_local: bool) -> list[str]:
        game, reasons = self.game, []
        if needs_local and game.difficulty == "hard":
            reasons.append("the game is not locally observable")
        elif needs_local and game.degenerate and game.difficulty != "trivial":
            reasons.append(f"action {game.actions[game.degenerate[0]]!r} is degenerate")
        elif needs_local and _leans_on_duplicates(game):
            reasons.append("the game is locally observable only through its duplicate actions")
        if self.scale < 1:
            reasons.append(f"scale = {self.scale:g} is below 1")
        return reasons

    def _over_actions(self, values: Floats, elsewhere: float = 0.0) -> Floats:
        spread = np.full(self.game.k, elsewhere)
        spread[self._state.round.support] = values
        return spread

    def _status(self, name: str) -> Any:
        if not hasattr(self, "_solver"):
            return None
        return getattr(self._solver.answer.status[0], name).item()

    @property
    def q(self) -> Floats:
        """The distribution that FTRL proposed this round."""
        return self._over_actions(self._state.round.q)

    @property
    def p(self) -> Floats:
        """The distribution that this round's action was drawn from."""
        return self._state.round.p.copy()

    @property
    def beta(self) -> Floats:
        """This round's weight of the regularizer, for each action."""
        return np.full(self.game.k, self._state.round.beta[0])

    @property
    def G(self) -> Floats:
        """This round's estimator: action a and symbol number s give ``G[a, s] / p[a]``."""
        return full_estimator(self.game, self.game._support, self._state.round.G)

    @property
    def cumulative_loss(self) -> Floats:
        """The sum of the estimates so far, and 0 for the actions that FTRL leaves out."""
        return self._over_actions(self._state.round.cumulative_loss)

    @property
    def exo_value(self) -> float | None:
        """The ExO objective at this round's p and G, or None if the learner does not use ExO."""
        return self._status("value")

    @property
    def exo_gap(self) -> float | None:
        """How far ``exo_value`` can be above the optimum, by the dual bound."""
        value = self.exo_value
        return None if value is None else value - self._status("lower_bound")

    @property
    def unconverged(self) -> int:
        """The number of rounds in which ExO missed its tolerance and its best point was played."""
        return self._status("unconverged") or 0


def _leans_on_duplicates(game: Game) -> bool:
    """Whether an action that FTRL leaves out is needed to compare two neighbours."""
    if not game.duplicates:
        return False
    pairs = game._support_neighbors
    excess = game._cells.excess
    return not all(Observers(game.symbols, [a, b]).can_estimate(excess(b)[a]) for a, b in pairs)

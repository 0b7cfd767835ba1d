"""How the settings of a race compare, on the pairs that they have both met."""

from collections import defaultdict
from math import inf, sqrt

import numpy as np
from scipy.special import stdtr

from dualshop.analysis.measures import ALPHA
from dualshop.study.adaptive import DEFAULTS


class Standings:
    """The scores of each setting, pair by pair, and the proposed setting that leads.

    To take the lead, a setting must have met all the leader's pairs and have the better mean on
    them. So a lucky start never wins.
    """

    def __init__(self) -> None:
        self.scores: dict[int, list[float]] = defaultdict(list)
        self.leader: int | None = None
        self._sums: dict[int, list[float]] = defaultdict(lambda: [0.0])

    def add(self, setting: int, score: float) -> None:
        self.scores[setting].append(score)
        self._sums[setting].append(self._sums[setting][-1] + score)
        if setting == self.leader and self.has_failed(setting):
            self.leader = min(self._contenders(), key=self._seniority, default=None)
        elif setting == self.leader:
            self._challenge(self._contenders())
        elif setting != DEFAULTS and not self.has_failed(setting):
            self._challenge([setting])

    def runs(self, setting: int) -> int:
        return len(self.scores.get(setting, ()))

    def mean(self, setting: int, pairs: int) -> float:
        """The mean score on the first `pairs`."""
        return self._sums[setting][pairs] / pairs

    def has_failed(self, setting: int) -> bool:
        return self._sums[setting][-1] == inf

    def behind(self, setting: int) -> float:
        """By how much the mean score is worse than the leader's, on the pairs that both met."""
        if self.leader is None or self.has_failed(setting):
            return inf
        shared = min(self.runs(setting), self.runs(self.leader))
        return self.mean(setting, shared) - self.mean(self.leader, shared)

    def is_clearly_worse(self, setting: int) -> bool:
        """Whether a run failed, or a one-sided paired t-test puts it behind the leader."""
        if self.leader is None or self.has_failed(setting):
            return True
        shared = min(self.runs(setting), self.runs(self.leader))
        gaps = np.subtract(self.scores[setting][:shared], self.scores[self.leader][:shared])
        if shared < 3 or gaps.mean() <= 0:
            return False
        error = gaps.std(ddof=1) / sqrt(shared)
        return not error or bool(stdtr(shared - 1, -gaps.mean() / error) < ALPHA)

    def _contenders(self) -> list[int]:
        return [s for s in self.scores if s != DEFAULTS and not self.has_failed(s)]

    def _seniority(self, setting: int) -> tuple[int, float]:
        return -self.runs(setting), self.mean(setting, self.runs(setting))

    def _challenge(self, challengers: list[int]) -> None:
        for setting in challengers:
            if self.leader is None or (
                self.runs(setting) >= self.runs(self.leader) and self.behind(setting) < 0
            ):
                self.leader = setting

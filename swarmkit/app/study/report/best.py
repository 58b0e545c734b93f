"""Which configuration is best, and whether it differs significantly from each of the others."""

import itertools

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.analysis.statistics import ALIKE, BETTER, TOO_FEW, WORSE
from swarmkit.app.study.report.tables import Comparison, Place, Table, tested

_VERDICTS = {
    WORSE: "It is significantly better than {}.",
    BETTER: "Run by run, it is significantly worse than {}.",
    ALIKE: "It is not shown to differ from {}.",
    TOO_FEW: "There are too few runs to compare it with {}.",
}


class Best:
    """Tests every configuration against the best, on each problem and over all problems.

    `leaders` has the best column of each row. `p_values` and `marks` are by row and column. The row `overall`, after
    the last problem, stands for the problems that every column has.
    """

    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.overall = comparison, len(comparison.grid.instances)
        losses, samples = comparison.losses, comparison.samples
        self.leaders = {row: int(np.nanargmin(losses[row])) for row in sorted({row for row, _ in samples})}
        pairs = {
            (row, column): (sample, samples[row, self.leaders[row]])
            for (row, column), sample in samples.items()
            if column != self.leaders[row]
        }
        self.p_values, self.marks = tested(pairs, comparison.sign, comparison.method)
        self._columns = sorted({column for _, column in samples})
        self._rows = [row for row in self.leaders if all((row, column) in samples for column in self._columns)]
        self.ranks: dict[int, float] = {}
        if self._rows and self.has_rivals:
            ranks = statistics.mean_ranks(losses[np.ix_(self._rows, self._columns)])
            self.ranks = dict(zip(self._columns, ranks.tolist(), strict=True))
            self._test_overall()

    def _test_overall(self) -> None:
        """The best is picked from the same runs that are tested, so the correction covers every pair of columns."""
        samples, sign, alpha = self.comparison.samples, self.comparison.sign, self.comparison.method.alpha
        strata = {
            (a, b): [(samples[row, a], samples[row, b]) for row in self._rows]
            for a, b in itertools.combinations(self._columns, 2)
        }
        tests = statistics.rank_sum_tests(strata, with_holm=True)
        tests |= {(b, a): test._replace(advantage=-test.advantage) for (a, b), test in tests.items()}
        advantages = {a: sum(sign * tests[a, b].advantage for b in self._columns if b != a) for a in self._columns}
        leader = self.leaders[self.overall] = min(self._columns, key=lambda at: (self.ranks[at], -advantages[at]))
        for column in set(self._columns) - {leader}:
            self.p_values[self.overall, column] = tests[column, leader].p_value
            self.marks[self.overall, column] = tests[column, leader].mark(sign, alpha)

    @property
    def has_rivals(self) -> bool:
        return len(self._columns) > 1

    def conclusion(self) -> str:
        """A few sentences that name the best, and say how each of the others compares."""
        indicator, labels = self.comparison.label, self.comparison.grid.labels
        if not self.ranks:
            return f"No configuration is best overall in {indicator}: there is no problem that all of them ran on."
        losses = self.comparison.losses[np.ix_(self._rows, self._columns)]
        if (losses == losses[:, :1]).all():
            return f"No configuration is best in {indicator}: all have the same values."
        leader, count = self.leaders[self.overall], len(self._rows)
        others = sorted(set(self._columns) - {leader}, key=self.ranks.__getitem__)
        text = f"Best in {indicator}: {labels[leader]}"
        if count > 1:
            text += f", with a mean rank of {self.ranks[leader]:.2f} on {count} problems"
        else:
            text += f", on {self.comparison.grid.instances[self._rows[0]]}"
        if tied := [labels[column] for column in others if self.ranks[column] == self.ranks[leader]]:
            text += f", tied with {', '.join(tied)}"
        sentences = [f"{text}."]
        for mark, sentence in _VERDICTS.items():
            if names := [labels[column] for column in others if self.marks[self.overall, column] == mark]:
                every = len(names) == len(others) > 3
                sentences.append(sentence.format(f"each of the other {len(names)}" if every else ", ".join(names)))
        return " ".join(sentences)

    def table(self) -> Table:
        grid, method = self.comparison.grid, self.comparison.method
        columns = range(len(grid.labels))
        names = [*grid.instances, *["overall"] * bool(self.ranks)]
        rows = [[name, *(self._cell((row, column)) for column in columns)] for row, name in enumerate(names)]
        correction = "Holm-corrected over these rows" if method.holm else "not corrected"
        note = (
            f"The p-value of each column against the best of its row. At {method.alpha:g}, -: significantly worse, "
            "+: significantly better, ≈: not shown to differ, ?: too few runs to tell. "
            f"On a problem, the test is Wilcoxon's rank-sum, {correction}. Overall, the best has the least mean rank, "
            "and the test is the rank-sum stratified by problem (van Elteren), Holm-corrected over all pairs."
        )
        bold = {(row, column + 1) for row, column in self.leaders.items()}
        title, name = f"The best in {self.comparison.label} against the others", f"best-{self.comparison.indicator}"
        return Table(title, ["problem", *grid.labels], rows, note, bold, name, body=self.overall)

    def _cell(self, place: Place) -> str:
        if place in self.marks:
            row, column = place
            losses = self.ranks if row == self.overall else self.comparison.losses[row]
            tied = "tied " * bool(losses[column] == losses[self.leaders[row]])
            return f"{tied}{self.p_values[place]:.2g} {self.marks[place]}"
        return "best" * (self.leaders.get(place[0]) == place[1])


def conclusions_of(bests: list[Best]) -> list[str]:
    return [best.conclusion() for best in bests if best.has_rivals]

"""One table of what each exchanged part does to an indicator."""

from typing import NamedTuple

import numpy as np

from swarmkit.analysis import statistics
from swarmkit.analysis.statistics import ALIKE, BETTER, WORSE
from swarmkit.app.study.report.tables import Comparison, Table, tested


class Exchange(NamedTuple):
    """An algorithm with one part of another, or without that part if there is no donor. All but `refusal` are names."""

    part: str
    base: str
    donor: str | None
    refusal: str | None = None

    @property
    def change(self) -> str:
        return f"without {self.part}" if self.donor is None else f"with the {self.part} of {self.donor}"

    @property
    def hybrid(self) -> str:
        change = f"without-{self.part}" if self.donor is None else f"with-{self.part}-of-{self.donor}"
        return f"{self.base}-{change}"


def ablation_table(comparison: Comparison, exchanges: list[Exchange]) -> Table:
    """Each hybrid is tested against the algorithm that it was made from."""
    grid, samples, method, sign = comparison.grid, comparison.samples, comparison.method, comparison.sign
    columns = {runs[0].configuration["algorithm"]: column for (_, column), runs in grid.cells.items()}
    pairs: dict[Exchange, dict[tuple[int, int], statistics.Pair]] = {}
    for exchange in exchanges:
        new, old = columns.get(exchange.hybrid, -1), columns.get(exchange.base, -1)
        rows = [row for row in range(len(grid.instances)) if (row, new) in samples and (row, old) in samples]
        if rows:
            pairs[exchange] = {(row, new): (samples[row, new], samples[row, old]) for row in rows}
    tests = statistics.rank_sum_tests({exchange: [*each.values()] for exchange, each in pairs.items()}, method.holm)
    cells = {}
    for exchange, test in tests.items():
        after, before = (np.mean([np.mean(pair[side]) for pair in pairs[exchange].values()]) for side in (0, 1))
        marks = list(tested(pairs[exchange], sign, method)[1].values())
        cells[exchange] = [
            f"{before:#.4g} → {after:#.4g} ({after - before:+.3g})",
            f"{test.p_value:.2g} {test.mark(sign, method.alpha)}",
            "/".join(str(marks.count(kind)) for kind in (BETTER, WORSE, ALIKE)),
        ]
    table_rows = [
        [e.part, e.base, e.donor or "left out", *cells.get(e, ["refused" if e.refusal else "no finished runs", "", ""])]
        for e in exchanges
    ]
    note = (
        f"The mean over seeds and problems, before and after the change; {'larger' if sign > 0 else 'smaller'} is "
        f"better. At {method.alpha:g}, +: significantly better, -: significantly worse, ≈: not shown to differ, "
        "?: too few runs to tell. The test is Wilcoxon's rank-sum, stratified by problem (van Elteren)"
        f"{', and Holm-corrected over the rows' * method.holm}. The last column counts the problems by their own tests."
    )
    header = ["part", "of", "taken from", comparison.label, "p", f"{BETTER}/{WORSE}/{ALIKE}"]
    return Table(f"What each part is worth in {comparison.label}", header, table_rows, note, name="ablation", lead=3)

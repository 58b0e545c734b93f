"""Draw docs/reproduction.png from docs/reproduction.csv, the joined cells.csv files of `swarmkit reproduce`."""

from pathlib import Path

import pandas
from matplotlib.figure import Figure

from swarmkit.analysis.plots import save_small
from swarmkit.app.study.reproduce.protocol import PAPERS
from swarmkit.app.study.reproduce.verdicts import AGREES, BETTER, WORSE

DOCS = Path(__file__).parents[1] / "docs"
COLOURS = {AGREES: "#1f6fb2", BETTER: "#9cc7e8", WORSE: "#e08a3c"}


def main() -> None:
    cells = pandas.read_csv(DOCS / "reproduction.csv")
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, paper in zip(figure.subplots(1, len(PAPERS)), PAPERS, strict=True):
        own = cells[cells.paper == paper]
        counts = pandas.crosstab(own.column, own.verdict).reindex(own.column.unique(), columns=COLOURS, fill_value=0)
        counts = counts.iloc[sorted(range(len(counts)), key=lambda row: paper not in counts.index[row])]
        shares = 100 * counts.div(counts.sum(axis=1), axis=0)
        shares.plot.barh(ax=axes, stacked=True, color=COLOURS, legend=False, width=0.75, fontsize=9)
        axes.set(title=paper.upper().replace("AG", "Ag"), xlim=(0, 100), xlabel="% of the cells")
        axes.set(ylabel="", ylim=(cells.groupby("paper").column.nunique().max() - 0.5, -0.5))
    labels = ["agrees with the printed value", "better", "worse"]
    figure.legend(axes.containers, labels, loc="outside upper center", ncols=3, frameon=False)
    save_small(figure, DOCS / "reproduction.png", 64)


if __name__ == "__main__":
    main()

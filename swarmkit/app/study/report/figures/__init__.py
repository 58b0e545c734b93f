"""A report's figures, each with its subject and caption."""

from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from swarmkit.app.study.report.figures import fronts, progress, summaries
from swarmkit.app.study.report.tables import Comparison


class Picture(NamedTuple):
    subject: str
    caption: str
    figure: Figure


def pictures(comparisons: list[Comparison], times: Comparison) -> Iterator[Picture]:
    """Figures of one problem or one setting show the first indicator. Draw them within `style.printed`."""
    first, grid, label = comparisons[0], times.grid, comparisons[0].label

    def drawn() -> Iterator[tuple[str, str, Figure | None]]:
        for comparison in comparisons:
            caption = f"Mean ranks in {comparison.label}; 1 is best. A bar joins those that Nemenyi's test"
            yield f"ranks-{comparison.indicator}", f"{caption} does not tell apart.", summaries.ranks(comparison)
        for key in grid.factors:
            caption = (
                f"Sensitivity to {key}: median {label} with quartiles. Level lines are columns that do not vary it."
            )
            yield f"sensitivity-{key}", caption, summaries.sensitivity(first, key)
        for name in grid.logged_names():
            yield f"logged-{name}", f"The logged value {name}: medians with quartiles.", progress.logged(grid, name)
        yield "times", "Median run times, without compiling.", summaries.times(times)
        for row, name in enumerate(grid.instances):
            behind = fronts.reference_kind(grid, row)
            caption = f"The fronts of the runs of median {label} on {name}, over the {behind} front."
            yield f"fronts-{name}", caption, fronts.median_fronts(first, row)
            caption = f"Convergence on {name}: medians with quartiles."
            yield f"convergence-{name}", caption, progress.convergence(first, row)
            yield f"boxes-{name}", f"Final {label} on {name}.", progress.boxes(first, row)

    return (Picture(subject, caption, figure) for subject, caption, figure in drawn() if figure is not None)

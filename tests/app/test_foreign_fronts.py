"""How `report --fronts` counts the runs in other tools' files."""

from pathlib import Path

import pytest

import swarmkit
from swarmkit.app.study.report import local
from swarmkit.app.study.report.foreign import foreign_runs
from tests.support import in_process, write

A, B = "0 4\n1 3\n", "2 2\n3 1\n4 0\n"
BOTH = [[[0, 4], [1, 3]], [[2, 2], [3, 1], [4, 0]]]
NUMBERED = "f1,f2,{}\n0,4,1\n1,3,1\n2,2,2\n3,1,2\n4,0,2\n"


@pytest.fixture(scope="module")
def ours(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ours") / "run"
    in_process(
        "algorithm=nmpso",
        "problem=zdt1",
        "evaluations=20",
        "population=10",
        "tracking=none",
        "plots=false",
        f"out={folder}",
    )
    return list(local.runs_of(local.entries_in(folder)))


def _read(files, ours):
    for name, text in files.items():
        write(Path("rival") / name, text)
    runs, (remark,) = foreign_runs("R=rival", ours)
    return [run.F.tolist() for run in runs], remark


@pytest.mark.parametrize(
    "files",
    [
        {"zdt1.dat": f"{A}\n\n{B}\n"},
        {"zdt1.txt": f"# run 1\n{A}# run 2\n{B}".replace("\n", "\r\n")},
        {"zdt1.txt": f"f1 f2\n{A}f1 f2\n{B}"},
        {"zdt1.csv": NUMBERED.format("Run ID")},
        {"zdt1.csv": "seed;f1;f2;cv\n7;0;4;0\n3;2;2;0\n7;1;3;0\n\n3;3;1;0\n3;4;0;0\n7;0;0;1\n"},
        {"zdt1-2.csv": A.replace("\n", "\r\r\n"), "zdt1-10.csv": B},
        {"ZDT1/FUN0.tsv": A, "ZDT1/FUN1.tsv": B, "ZDT1/VAR0.tsv": A, "ZDT1/BEST_IGD+_FUN.tsv": B, "ZDT1/HV.csv": "1\n"},
        {"ZDT1/FUN.0": A, "ZDT1/FUN.1": B, "ZDT1/VAR.0": A, "ZDT1/FUN.0.png": "?", "referenceFronts/ZDT1.pf": A},
        {"ZDT1/FUN.0.tsv": A, "ZDT1/FUN.1.tsv": B, "ZDT1/MEDIAN_EP_FUN.tsv": A, "ZDT1/TIME.0": "1"},
        {"1/zdt1_F.txt": A, "1/zdt1_X.txt": B, "2/zdt1_F.txt": B, "zdt1_reference.txt": A},
    ],
)
def test_layouts_of_two_runs(files, ours):
    fronts, remark = _read(files, ours)
    assert fronts == BOTH and remark.startswith("R has 2 runs")
    assert ("is read as 2 runs" in remark) == (len(files) == 1) and ("Left out" in remark) == (len(files) > 2)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"zdt1.csv": f"{A}\n{B}"}, r"zdt1\.csv, line 4 follows a blank line"),
        ({"zdt1-1.dat": f"{A}\n{B}", "zdt1-2.dat": A}, r"zdt1-1\.dat, line 4"),
        ({"zdt1.dat": B.replace("\n", "\n\n")}, r"zdt1\.dat, line 3"),
        ({"zdt1.csv": NUMBERED.format("attempt")}, "column 'attempt' divides"),
        ({"zdt1.csv": "f1,f2,run,algorithm\n0,4,1,a\n1,3,1,b\n"}, "column 'algorithm' divides"),
        ({"zdt1.csv": "run,f1,f2\n1,0,4\n,1,3\n"}, "line 3: the cell that names the run is empty"),
        ({f"NSGA{kind}/ZDT1/FUN{run}.csv": A for kind in (2, 3) for run in (0, 1)}, "not be runs of one algorithm"),
        ({"SMPSO/zdt1.csv": A, "GDE/zdt1.csv": B}, "not be runs of one algorithm"),
        ({"zdt1-m2-1.csv": A, "zdt1-m2-2.csv": B, "zdt1-m2-merged.csv": A + B}, r"merged\.csv are for the same"),
        ({"ZDT1/VAR0.csv": A}, "No file of a run.*VAR0.csv"),
    ],
)
def test_ambiguous_layouts_are_refused(files, message, ours):
    with pytest.raises(swarmkit.InputError, match=message):
        _read(files, ours)


def test_a_column_about_single_points_divides_nothing(ours):
    assert (
        _read({"zdt1.csv": "id,f1,f2,x1,mass\n1,2,2,0,0.5\n2,3,1,0,0.5\n3,4,0,1,0.7\n4,4,0,1,0.7\n"}, ours)[0]
        == BOTH[1:]
    )


def test_runs_joined_with_no_sign_between_them_get_a_warning(ours):
    with pytest.warns(swarmkit.SwarmkitWarning, match=r"2 points of rival/zdt1\.txt are dominated"):
        _read({"zdt1.txt": f"{A}0 5\n1 4\n"}, ours)

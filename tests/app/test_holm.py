from pathlib import Path

import pytest

from tests.support import in_process


@pytest.mark.usefixtures("no_figures")
def test_holm_takes_the_marks_off_differences_that_only_pass_alone():
    # Four runs that are all worse than four others have p = 2 / 70. That passes 0.05, but not 0.05 / 2.
    words = "algorithm=nmpso", "problem=zdt1", "evaluations=2000", "population=20", "tracking=none", "plots=false"
    in_process("-m", *words, "velocity.limit=0.5,0.0001,0.00001", "search=[]", "seed=range(4)")
    plain = in_process("report", "--indicators", "igd")
    corrected = in_process("report", "--indicators", "igd", "--holm")
    assert plain.count(") -") == 2 and "Holm-corrected over this table" not in plain
    assert corrected.count(") -") == 0 and "Holm-corrected over this table" in Path("report/report.html").read_text()

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.cli import main
from tests.export.report_files import ReportFile

LITTLE = {"backgrounds": [], "kernels": [], "clusterings": [], "layers": []}
HOSTILE = "**<b>[a](b)"


@pytest.fixture(scope="module")
def people():
    rng, side = np.random.default_rng(0), np.repeat([0, 1], [70, 50])
    numbers = rng.normal(size=(120, 3)) + 8 * side[:, None]
    numbers[9, 0] -= 5
    names = [f"hush{one}{other}" for one in "abcdefghijkl" for other in "abcdefghij"]
    return pd.DataFrame(numbers, columns=["hushwage", "hushage", "height"]).assign(
        hushstate=np.array(["hushill", HOSTILE])[side], hushwho=names
    )


def summary(explorer, path, **options):
    return ReportFile(sw.Report(**LITTLE, **options).summary(explorer).save(path / "report.html"))


def test_a_summary_tells_the_groups_the_planes_and_the_worst_rows(people, tmp_path):
    explorer = sw.explore(people)
    explorer.group_names = {int(explorer.clusters.samples[0]): "Patients"}
    file = summary(explorer, tmp_path)
    assert "2 groups. Clear gaps lie between them." in file.words
    assert "Patients, 58% of the rows: hushstate = hushill (100% against 0%)" in file.words
    assert f"{HOSTILE}, high" in file.words
    assert "<b>[a]" not in file.html
    assert {"href": "b"} not in file.named("a")
    assert len(file.views) == 2
    worst = file.words.split("The rows that fit worst")[-1]
    assert people["hushwho"][explorer.mapping.errors.argmax()] in worst


@pytest.mark.parametrize("columns", [[], ["height"]])
def test_columns_govern_the_summary_and_the_side_panel(people, tmp_path, columns):
    explorer = sw.explore(people, side_panel="columns")
    for secret in ("hushwage", "hushill", "hushaa"):
        assert secret in summary(explorer, tmp_path).everything
    file = summary(explorer, tmp_path, columns=columns)
    assert "hush" not in file.everything
    assert "2 groups" in file.words
    assert ("high height" in file.words) == bool(columns)


def test_an_explorer_that_is_there_is_not_added_again(people, tmp_path):
    explorer = sw.explore(people)
    report = sw.Report(**LITTLE).add(explorer).summary(explorer)
    assert len(ReportFile(report.save(tmp_path / "report.html")).views) == 2


def test_the_class_starts_a_report_and_takes_only_an_explorer(people):
    explorer = sw.explore(people)
    assert isinstance(sw.Report.summary(explorer), sw.Report)
    with pytest.raises(TypeError, match=r"explore\(data\)"):
        sw.Report.summary(sw.SkyView(explorer.mapping))


def test_the_command_line_s_report_has_the_findings(people, tmp_path):
    people.to_csv(tmp_path / "people.csv", index=False)
    assert main(["report", str(tmp_path / "people.csv"), "-o", str(tmp_path / "out.html")]) == 0
    assert "58% of the rows" in ReportFile(tmp_path / "out.html").words

"""Whose each file is, in the layouts that instructors receive. No kernels."""

import zipfile
from datetime import datetime

import pytest
from classroom import NAMES, archive, copies, known

from book.tools.coursework import named_cells
from book.tools.grading import files, finding, pages

NAME = "1_smoothing"
FILE = f"{NAME}.ipynb"
BLANK, SOLVED = copies(NAME)
OTHER = copies(NAME)[1]
named_cells(OTHER)["variance"].source += "\n# another way"
EARLY, LATER = "attempt_2026-10-01-09-00-00", "attempt_2026-10-02-09-00-00"
LAYOUTS = {
    "canvas": {
        "101": f"student01_101_9001_{FILE}",
        "102": "student01_LATE_102_9002_my_2_work-1.ipynb",  # a namesake
    },
    "canvas, anonymous": {
        "anon_aB3x9": f"anon_aB3x9_9001_{FILE}",
        "anon_Zk2p0": f"LATE_anon_Zk2p0_9002_{FILE}",
    },
    "moodle": {
        "100": f". student_100_assignsubmission_file/{FILE}",  # has one name
        "101": f"student 01_101_assignsubmission_file/{FILE}",
        "102": "student 01_102_assignsubmission_file_/week 1/work.ipynb",
    },
    "moodle, without folders": {
        "101": f"student 01_101_assignsubmission_file_{FILE}",
        "102": "student 02_102_assignsubmission_file_2026_10_work.ipynb",
    },
    "blackboard": {
        "a_01": f"Week_{NAME}_a_01_{EARLY}_{FILE}",
        "b_01": f"Week_{NAME}_b_01_{EARLY}_x_a_01_{LATER}_work.ipynb",
    },
    "plain, in folders": {
        "student01": "student01/hw_1_2026_final.ipynb",
        "student02": "student02/hw_1_2026_final.ipynb",
    },
    "plain, flat": {
        "student01": f"student01_{FILE}",
        "student02": "student02.ipynb",
    },
    "plain, with numbers": {
        "year_2026_17": f"year_2026_17_{FILE}",
        "year_2026_18": f"year_2026_18_{FILE}",
        "student_101": f"student_101_{FILE}",
    },
}


@pytest.fixture
def collect(tmp_path):
    def collect(content, **options):
        archive(tmp_path / "class.zip", content)
        _, found = finding.collect(tmp_path / "class.zip", known(), **options)
        rows = {work.student: work for work in found}
        assert len(rows) == len(found)
        return rows

    return collect


@pytest.mark.parametrize(
    "form", ["zip", "folder", "one down", "zip in folder"]
)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_row_a_student_under_the_systems_identifier(tmp_path, layout, form):
    above = "download/" if form == "one down" else ""
    content = {above + path: SOLVED for path in LAYOUTS[layout].values()}
    litter = {f"__MACOSX/._{FILE}": b"\0", f"{above}.DS_Store": b"\0"}
    source = tmp_path / "class.zip"
    archive(source, content | litter)
    if form == "zip in folder":
        source = tmp_path
    elif form != "zip":
        with zipfile.ZipFile(source) as packed:
            packed.extractall(source := tmp_path / "class")
    guess, found = finding.collect(source, known())
    assert guess == layout.partition(",")[0]
    assert sorted(work.student for work in found) == sorted(LAYOUTS[layout])
    for work in found:
        assert work.file.endswith(LAYOUTS[layout][work.student])
        assert (work.assignment, work.status) == (NAME, "ok")
        assert work.late == ("LATE" in work.file)


def test_blackboards_last_attempt_counts_and_may_be_late(collect):
    rows = collect(
        {
            f"Week 1_s_01_{EARLY}_{FILE}": OTHER,
            f"Week 1_s_01_{LATER}_{FILE}": SOLVED,
            f"Week 1_s_01_{LATER}.txt": "Name: student (one) (s_01)\r\n",
            f"Week 1_s_02_{EARLY}_{FILE}": SOLVED,
            f"Week 1_s_02_{LATER}_{FILE}": BLANK,
            f"Week 1_s_02_{LATER}.txt": "Name: student 02 (s_02)\n",
            f"Week 1_s_03_{EARLY}.txt": "Name: student 03 (s_03)\n",
        },
        due=datetime(2026, 10, 1, 17),
    )
    first = rows["s_01"]
    assert LATER in first.file
    assert (first.late, first.copies, first.doubts) == (True, 2, [])
    assert rows["s_02"].status.startswith("needs a look; ignored other")
    assert rows["s_03"].status == "needs a look; not a notebook"


def test_a_last_attempt_with_no_notebook_needs_a_look(collect):
    rows = collect(
        {
            f"Week 1_s01_{EARLY}_{FILE}": SOLVED,
            f"Week 1_s01_{LATER}_work.py": "pass",
            f"Week 1_s02_{EARLY}_work.py": "pass",
            f"Week 1_s02_{LATER}_{FILE}": SOLVED,
        }
    )
    assert "the last attempt, 2026-10-02" in rows["s01"].status
    assert rows["s02"].status == "ok"


def test_canvas_is_known_from_few_files(collect, tmp_path):
    three = {f"{name}.ipynb": copies(name)[1] for name in NAMES[:3]}
    zipped = {"student01_101_9001_a.zip": archive(tmp_path / "a.zip", three)}
    archive(tmp_path / "b.zip", zipped | {f"s_102_9002_{FILE}": SOLVED})
    assert finding.collect(tmp_path / "b.zip", known())[0] == "canvas"
    lone = {f"s_LATE_101_900{i}_work{i}.ipynb": SOLVED for i in (1, 2)}
    assert collect(lone, expected="canvas")["101"].late


def test_documents_beside_a_notebook_are_listed(collect):
    beside = {"s/proofs.PDF": b"", "s/data.csv": b""}
    rows = collect({f"s/{FILE}": SOLVED} | beside)
    assert rows["s"].documents == ["s/proofs.PDF"]


def test_a_zipped_notebook_is_found_and_a_stray_is_no_ones(collect, tmp_path):
    inner = {"student02_102_1_x.ipynb": SOLVED, "data.csv": "1,2"}
    rows = collect(
        {
            "student01_101_9001_a.zip": archive(tmp_path / "a.zip", inner),
            "student02_102_9002_b.ipynb": SOLVED,
            "student02_102_9003_c.ipynb": "{",
            "student03_103_text.html": "Sent by email.",
            "sent by email.ipynb": SOLVED,
        }
    )
    assert rows["101"].status == "ok"
    assert rows["102"].doubts == ["student02_102_9003_c.ipynb: not a notebook"]
    assert rows["103"].doubts == ["not a notebook"]
    assert rows["sent by email.ipynb"].doubts == [finding.WHOSE]


@pytest.mark.parametrize(
    "paths",
    [
        [FILE, f"{NAME} (1).ipynb"],
        [f"Copy of {FILE}", f"Copy of {NAME} (1).ipynb"],
        [f"hw_{NAME}_student01.ipynb", f"hw_{NAME}_student02.ipynb"],
        [f"a/student01/{FILE}", f"a/student02/{FILE}"],
        [f"a/student01_{FILE}", f"a/student02_{FILE}"],
        ["monday/student01.ipynb", "monday/student02.ipynb"],
    ],
)
def test_files_of_unclear_ownership_are_never_merged(collect, paths):
    rows = collect(dict.fromkeys([*paths, f"student09/{FILE}"], SOLVED))
    assert rows.pop("student09").status == "ok"
    assert sorted(work.file for work in rows.values()) == sorted(paths)
    assert all(finding.WHOSE in work.status for work in rows.values())


def test_of_undated_copies_the_fullest_counts(collect):
    rows = collect(
        {
            f"student01_{FILE}": SOLVED,
            f"student01_{NAME} (1).ipynb": BLANK,
            "student02/draft.ipynb": OTHER,
            "student02/final.ipynb": SOLVED,
        }
    )
    assert rows["student01"].status == f"ignored student01_{NAME} (1).ipynb"
    assert rows["student02"].status.startswith("needs a look")


def test_a_plain_name_is_an_alias_only_if_it_is_one_students(collect):
    rows = collect(dict.fromkeys(LAYOUTS["canvas"].values(), SOLVED))
    assert rows["101"].alias == "student01_101_9001"
    rows = collect(dict.fromkeys(LAYOUTS["blackboard"].values(), SOLVED))
    assert {work.alias for work in rows.values()} == {""}


@pytest.mark.parametrize("path", ["../a", "/tmp/a", "C:\\a", "b\\..\\..\\a"])
def test_a_path_out_of_an_archive_is_not_read(collect, tmp_path, path):
    (work,) = collect({f"{path}.ipynb": SOLVED}).values()
    assert "leads out of the archive" in work.status
    assert work.notebook is None
    assert [each.name for each in tmp_path.iterdir()] == ["class.zip"]


def test_each_student_has_one_folder_of_feedback(tmp_path):
    students = ["..", ".", "a/b", "a%2Fb", "/a", "a\\b", "é" * 300, "007"]
    for student in students:
        (tmp_path / pages.folder_for(student)).mkdir()
    assert len(list(tmp_path.iterdir())) == len(students)


def test_sizes_are_checked_before_unpacking(collect, tmp_path, monkeypatch):
    big = {"a.ipynb": " " * 2_000_000}
    packed = archive(tmp_path / "a.zip", big)
    monkeypatch.setattr(files, "MAX_FILE", 10**6)
    rows = collect(big | {"b.zip": packed, "c.zip": b"PK"})
    assert rows["a"].doubts == ["larger than 1 MB"]
    assert rows["b"].doubts == ["a zip that unpacks to over 1 MB"]
    assert rows["c"].doubts == ["not a readable zip"]
    monkeypatch.setattr(files, "MAX_ARCHIVE", 10**6)
    monkeypatch.setattr(files, "unpack", None)
    with pytest.raises(SystemExit, match="unpacks to over 1 MB"):
        collect(big)

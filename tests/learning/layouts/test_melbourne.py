from collections import defaultdict

import pytest

from reviewer.detection.recipe import get_recipe
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.layouts.melbourne import SAFE_LIST
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from tests.synthetic_signals import ieeg, write_clip

SAMPLES = ieeg(0.1)


def write(folder, *names, sequences=None):
    for name, sequence in zip(names, sequences or [None] * len(names), strict=True):
        write_clip(folder / f"{name}.mat", SAMPLES, sequence)


def find(*paths, recipe="preictal"):
    warnings = []
    return find_labelled(paths, get_recipe(recipe), job=Job(on_warning=warnings.append)), warnings


def hours(sources):
    groups = defaultdict(set)
    for source in sources:
        groups[source.group].add(source.name.removesuffix(".mat"))
    return {frozenset(names) for names in groups.values()}


def test_the_name_gives_class_and_patient(tmp_path):
    write(tmp_path, "1_1_0", "1_1_1", "Pat2Train_1_1")
    sources, warnings = find(tmp_path)
    found = {one.name: (one.positives, one.kind) for one in sources}
    assert found == {
        "1_1_0.mat": (0, "patient 1"),
        "1_1_1.mat": (1, "patient 1"),
        "Pat2Train_1_1.mat": (1, "patient 2"),
    }
    assert len(hours(sources)) == 3
    assert "pools 2 patients" in str(warnings[0])


@pytest.mark.parametrize("one_by_one", [False, True])
def test_the_sequence_field_gives_the_hour(tmp_path, one_by_one):
    write(tmp_path, "1_3_0", "1_8_0", "1_9_0", "1_11_0", "1_1_1", sequences=[1, 6, 1, 3, 1])
    sources, _ = find(*(sorted(tmp_path.iterdir()) if one_by_one else [tmp_path]))
    assert hours(sources) >= {frozenset({"1_3_0", "1_8_0"}), frozenset({"1_9_0", "1_11_0"})}


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("sequence", [None, 1])
def test_without_a_telling_sequence_six_numbers_make_an_hour(tmp_path, first, sequence):
    names = [f"1_{first + step}_0" for step in range(12)]
    write(tmp_path, *names, "1_1_1", sequences=[sequence] * 13)
    assert hours(find(tmp_path)[0]) >= {frozenset(names[:6]), frozenset(names[6:])}


def test_the_organisers_list_withdraws_clips_and_labels_former_test_clips(tmp_path):
    write(tmp_path / "train_1", "1_1_0", "1_2_0", "1_1_1", "1_40", "1_77", "1_78")
    rows = "image,class,safe 1_1_0.mat,0,1 1_2_0.mat,0,0 1_40.mat,1,1 1_77.mat,1,1"
    (tmp_path / SAFE_LIST).write_text(rows.replace(" ", "\r\n"), "utf-8-sig")
    sources, warnings = find(tmp_path / "train_1")
    assert hours(sources) == {frozenset(one) for one in (["1_1_0"], ["1_1_1"], ["1_40", "1_77"])}
    assert sum(one.positives for one in sources) == 3
    assert "left out 1 clips" in str(warnings[0])
    assert "left out 1 .mat files" in str(warnings[1])


def test_a_list_without_its_column_is_refused(tmp_path):
    write(tmp_path, "1_1_0", "1_1_1")
    (tmp_path / SAFE_LIST).write_text("image,class\n1_1_0.mat,0\n")
    with pytest.raises(ReviewerError, match="the column image or safe is missing"):
        find(tmp_path)


def test_test_clips_never_pass_for_interictal(tmp_path):
    write(tmp_path / "train", "1_1_0", "1_1_1")
    for name in "new_1_1", "Pat1Test_1_0":
        write_clip(tmp_path / "test" / f"{name}.mat", ieeg(600))
    sources, _ = find(tmp_path / "train", tmp_path / "test")
    assert [one.name for one in sources] == ["train/1_1_0.mat", "train/1_1_1.mat"]


def test_a_damaged_clip_is_named_and_skipped(tmp_path):
    write(tmp_path, "1_1_0", "1_1_1")
    (tmp_path / "1_45_1.mat").write_bytes(b"broken")
    sources, [warning] = find(tmp_path)
    assert len(sources) == 2
    assert str(warning).startswith("skipped 1_45_1.mat: not a MATLAB file")


@pytest.mark.parametrize(("present", "lacking"), [(0, "pre-ictal"), (1, "interictal")])
def test_one_class_only_is_refused(tmp_path, present, lacking):
    write(tmp_path, f"1_1_{present}", f"1_7_{present}")
    with pytest.raises(ReviewerError, match=f"one class only.*no {lacking} clips"):
        find(tmp_path)


def test_another_recipe_is_pointed_to_this_one(tmp_path):
    write(tmp_path, "1_1_0", "1_1_1")
    with pytest.raises(ReviewerError, match="use --recipe preictal"):
        find(tmp_path, recipe="ecg")

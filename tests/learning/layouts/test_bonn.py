import pytest

from reviewer.detection.recipe import get_recipe
from reviewer.learning.layouts.folders import find_labelled
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

RECIPE = get_recipe("single-channel")


@pytest.fixture
def download(tmp_path):
    """As the five archives unpack: set N has capital extensions, and folders are named freely."""
    for folder, name in {"A_Z": "Z", "o": "O", "N/N": "N", "set D": "F", "S": "S"}.items():
        (tmp_path / folder).mkdir(parents=True)
        for number in 1, 2:
            suffix = "TXT" if name == "N" else "txt"
            (tmp_path / folder / f"{name}00{number}.{suffix}").write_text(f"{number}\r\n-3\r\n")
    (tmp_path / "README.txt").write_text("Five sets.")
    return tmp_path


def classes_of(sources):
    return {source.group: source.positives for source in sources}


def test_only_set_s_is_seizure_and_each_segment_is_its_own_group(download):
    found = classes_of(find_labelled([download], RECIPE))
    assert found == {f"{name}00{n}": int(name == "S") for name in "ZONFS" for n in (1, 2)}


def test_classes_picks_the_sets_and_their_sides(download):
    found = classes_of(find_labelled([download], RECIPE, "z:nf"))
    assert found == {"Z001": 0, "Z002": 0, "N001": 1, "N002": 1, "F001": 1, "F002": 1}


@pytest.mark.parametrize("classes", ["Z", "Z:", "Z:Z", "A:E", "Z:S:F"])
def test_wrong_classes_get_an_example(download, classes):
    with pytest.raises(ReviewerError, match="as in Z:S"):
        find_labelled([download], RECIPE, classes)


def test_a_missing_set_is_named(download):
    with pytest.raises(ReviewerError, match="none of set Z"):
        find_labelled([download / "S"], RECIPE, "Z:S")


def test_a_damaged_segment_is_named_and_skipped(download):
    (download / "S" / "S002.txt").write_text("1\nx\n")
    warnings = []
    sources = find_labelled([download], RECIPE, "Z:S", Job(on_warning=warnings.append))
    assert sorted(classes_of(sources)) == ["S001", "Z001", "Z002"]
    assert list(map(str, warnings)) == ["skipped S/S002.txt: line 2 is not one number: 'x'"]

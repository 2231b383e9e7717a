import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detection.recipe import get_recipe
from reviewer.learning.layouts.folders import find_labelled
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

TABLE = """\
Subject_ID,Modality,Label,split,Onset_Seconds,Duration_Seconds,Epoch_Index,Sex,Rate,Kurtosis,Alpha
sub-001,ECG,0,train,0,2,0,F,61.5,-0.25,
sub-001,EEG,0,train,0,2,0,F,1,2,3
sub-001,ECG,1,train,2,2,1,F,1120.25,,
sub-002,ECG,1,test,0,2,0,M,99,4e-3,
"""


def read(tmp_path, text, encoding="utf-8", warn=lambda message: None):
    (tmp_path / "table.csv").write_bytes(text.encode(encoding))
    sources = find_labelled([tmp_path], get_recipe("ecg"), job=Job(on_warning=warn))
    return {source.group: source.content for source in sources}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE, "utf-8"),
        (TABLE.replace("\n", "\r\n"), "utf-8-sig"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (TABLE.replace(",", ";").replace(".", ","), "cp1252"),
        ("Features of März\n\n" + TABLE + ",,,,,,,,,,\n", "cp1252"),
        (TABLE.replace("1120.25", '"1,120.25"').replace(",F,", ",female,"), "utf-8"),
        (
            TABLE.replace("Subject_ID", "subject id").replace(
                "sub-001,ECG,1", "SUB-001\0, ecg,TRUE"
            ),
            "utf-8",
        ),
        ("".join(f"{n or ''},{line}\n" for n, line in enumerate(TABLE.splitlines())), "utf-8"),
    ],
    ids=["plain", "excel", "unicode text", "german", "titled", "formatted", "typed", "pandas"],
)
def test_ecg_rows_become_features_by_subject_however_they_were_saved(tmp_path, text, encoding):
    subjects = read(tmp_path, text, encoding)
    assert list(subjects) == ["sub-001", "sub-002"]
    first, second = subjects.values()
    assert first.windows.names == ("Rate", "Kurtosis", "Sex_F", "Sex_M")
    assert (first.positive.tolist(), second.positive.tolist()) == ([False, True], [True])
    np.testing.assert_allclose(
        first.windows.values[:, 0], [[61.5, -0.25, 1, 0], [1120.25, np.nan, 1, 0]]
    )
    np.testing.assert_allclose(second.windows.values[:, 0], [[99, 0.004, 0, 1]])


@given(
    values=st.lists(st.floats(-(2.0**60), 2.0**60, width=32), min_size=2, max_size=5),
    separator=st.sampled_from(",;\t"),
    comma=st.booleans(),
)
def test_numbers_come_back_as_they_were_written(tmp_path, values, separator, comma):
    mark = "," if comma and separator != "," else "."
    rows = [["Subject_ID", "Modality", "Label", "X"]]
    rows += [["a", "ECG", f"{n % 2}", repr(x).replace(".", mark)] for n, x in enumerate(values)]
    sample = read(tmp_path, "\n".join(map(separator.join, rows)))["a"]
    assert sample.windows.values[:, 0, 0].tolist() == values


def test_a_long_table_loses_no_row(tmp_path):
    rows = "".join(f"a,ECG,{n % 2},{n}\n" for n in range(1203))
    sample = read(tmp_path, "Subject_ID,Modality,Label,X\n" + rows)["a"]
    assert sample.windows.values[:, 0, 0].tolist() == list(range(1203))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Subject_ID", "Who", "the column Subject_ID is missing"),
        ("Modality,Label", "A,B", "the columns Modality, Label are missing"),
        ("Kurtosis", "rate", "two columns are called Rate"),
        ("ECG,0", "ECG,1", "one class only"),
        ("ECG,0", "ECG,2", "row 2 has the Label '2'"),
        ("ECG", "EMG", "no row has the Modality ECG"),
        ("sub-002", "", "row 5 has no Subject_ID"),
        (",99,", ",high,", "row 5 has 'high' under Rate, which is not a number"),
        (",4e-3,", "", "row 5 has 9 cells under 11 titles"),
        (TABLE, "", "are missing"),
    ],
    ids=range(10),
)
def test_what_is_wrong_with_a_table_is_named(tmp_path, old, new, cause):
    with pytest.raises(ReviewerError, match=rf"table\.csv: .*{cause}"):
        read(tmp_path, TABLE.replace(old, new))


def test_a_table_without_sex_or_with_remarks_is_read_with_a_warning(tmp_path):
    warnings = []
    subjects = read(tmp_path, TABLE.replace("Sex", "Remark"), warn=warnings.append)
    assert subjects["sub-001"].windows.names == ("Rate", "Kurtosis")
    assert "columns of text are left out: Remark" in str(warnings[0])
    assert "the column Sex is missing" in str(warnings[1])


def test_another_recipe_is_pointed_to_this_one(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    with pytest.raises(ReviewerError, match="use --recipe ecg"):
        find_labelled([tmp_path / "table.csv"], get_recipe("default"))

import json
import zipfile

import pytest

from reviewer.detection.model import MAX_UNPACKED_BYTES, load_model
from reviewer.support.errors import ReviewerError
from reviewer.support.places import resource

SHIPPED = resource("default.model")


def rewritten(path, manifest=None, **parts):
    """The shipped model with some entries of its manifest, or some parts, replaced."""
    with zipfile.ZipFile(SHIPPED) as source, zipfile.ZipFile(path, "w") as target:
        files = {name: source.read(name) for name in source.namelist()} | parts
        files["manifest.json"] = json.dumps(json.loads(files["manifest.json"]) | (manifest or {}))
        for name, content in files.items():
            if content is not None:
                target.writestr(name, content)
    return path


def refusal(path):
    with pytest.raises(ReviewerError) as caught:
        load_model(path)
    assert path.name in str(caught.value)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_the_shipped_model_holds_all_three_boosters_and_is_small():
    assert {"xgboost.json", "lightgbm.txt", "catboost.json"} <= load_model().parts.keys()
    assert SHIPPED.stat().st_size < 15e6


def test_a_saved_model_opens_as_the_same_model_under_any_name(tmp_path):
    model = load_model()
    model.save(tmp_path / "zweites Modell.zip")
    again = load_model(tmp_path / "zweites Modell.zip")
    assert (again.identity, again.training) == (model.identity, model.training)


@pytest.mark.parametrize(
    "manifest", [{"format_version": 2}, {"recipe_version": 999}, {"recipe": "transformer"}]
)
def test_a_model_from_a_later_release_asks_for_an_update(tmp_path, manifest):
    assert "newer version" in refusal(rewritten(tmp_path / "m.model", manifest))


def test_a_model_with_other_features_is_refused(tmp_path):
    assert "features" in refusal(rewritten(tmp_path / "m.model", {"feature_names": ["x"]}))


@pytest.mark.parametrize("part", ["xgboost.json", "lightgbm.txt", "catboost.json", "head.json"])
@pytest.mark.parametrize("content", [None, b"", b"{}"])
def test_a_missing_or_spoilt_part_is_called_damage(tmp_path, part, content):
    assert "damaged" in refusal(rewritten(tmp_path / "m.model", **{part: content}))


@pytest.mark.parametrize("keep", [0, 0.5, 0.999])
def test_a_cut_off_download_is_called_damage(tmp_path, keep):
    content = SHIPPED.read_bytes()
    (tmp_path / "m.model").write_bytes(content[: int(keep * len(content))])
    assert "damaged" in refusal(tmp_path / "m.model")


def test_one_flipped_byte_is_noticed(tmp_path):
    content = bytearray(SHIPPED.read_bytes())
    content[len(content) // 2] ^= 0xFF
    (tmp_path / "m.model").write_bytes(content)
    assert "damaged" in refusal(tmp_path / "m.model")


def test_a_zip_that_unpacks_to_too_much_is_refused_unread(tmp_path):
    with zipfile.ZipFile(tmp_path / "m.model", "w") as archive:
        archive.writestr("manifest.json", "{}")
        archive.filelist[0].file_size = 4 * MAX_UNPACKED_BYTES
    assert "unpacks to 2048 MB" in refusal(tmp_path / "m.model")


def test_another_kind_of_zip_and_a_missing_file_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "sheet.xlsx", "w") as archive:
        archive.writestr("a.xml", "<a/>")
    assert "not a model" in refusal(tmp_path / "sheet.xlsx")
    assert "no such file" in refusal(tmp_path / "absent.model").lower()

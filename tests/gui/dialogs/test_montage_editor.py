import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.montage_editor import MontageEditor
from reviewer.recording.montage.montages import available_montages, custom_montage
from tests.builders import TEN_TWENTY, memory_recording


@pytest.fixture
def edit(qtbot):
    qtbot.addWidget(window := QWidget())

    def edit(labels=TEN_TWENTY, name="", pairs=()):
        editor = MontageEditor(window, memory_recording(labels=labels, seconds=1), name, pairs)
        editor.show()
        return editor

    return edit


def can_save(editor):
    return editor.confirm.isEnabled()


@pytest.mark.parametrize("pairs", [(), (("Fz", "Cz"),)])
def test_enter_adds_a_typed_chain_in_old_or_new_names_and_leaves_the_editor_open(
    edit, qtbot, pairs
):
    editor = edit(pairs=pairs)
    qtbot.keyClicks(editor.chain, "f7-T3 t5")
    qtbot.keyClick(editor.chain, Qt.Key.Key_Return)
    assert editor.pairs == (*pairs, ("F7", "T7"), ("T7", "P7"))
    assert editor.isVisible()


def test_pairs_can_be_added_moved_and_removed(edit):
    editor = edit(pairs=[("Fz", "Cz"), ("Cz", "Pz")])
    editor.active.setCurrentText("O1")
    editor.reference.setCurrentText("Average")
    editor.add_pair()
    editor.move_current(-1)
    assert editor.pairs == (("Fz", "Cz"), ("O1", "Avg"), ("Cz", "Pz"))
    editor.remove_selected()
    assert editor.pairs == (("Fz", "Cz"), ("Cz", "Pz"))


@pytest.mark.parametrize(
    "labels",
    [
        [*TEN_TWENTY, "A1", "A2", "ECG"],
        [f"EEG {name}-REF" for name in TEN_TWENTY],
        ["FP1-F7", "F7-T7", "T7-P7", "P7-O1"],
        ["EEG 1", "EEG 2", "SpO2"],
    ],
    ids=["ears", "prefixed", "bipolar", "unnamed"],
)
def test_a_copy_of_any_standard_montage_gives_the_same_traces(edit, labels):
    editor, recording = edit(labels), memory_recording(labels=labels, seconds=1)
    for number, montage in enumerate(available_montages(recording), 1):
        editor.copy_template(number)
        copy = custom_montage(recording, editor.name, editor.pairs)
        assert [dict(each.terms) for each in copy.derivations] == [
            dict(each.terms) for each in montage.derivations
        ], montage.name


def test_a_pair_that_this_file_lacks_is_kept_for_other_files_and_says_so(edit):
    editor = edit(pairs=[("T1", "T2"), ("Fz", "Cz")])
    assert editor.pairs[0] == ("T1", "T2")
    assert "not in this recording" in editor.traces.item(0).text()


def test_a_montage_needs_a_trace_and_a_name_of_its_own(edit):
    assert not can_save(edit())
    assert not can_save(edit(name="Common average", pairs=[("Fz", "Cz")]))
    assert can_save(edit(name="Mine", pairs=[("Fz", "Cz")]))

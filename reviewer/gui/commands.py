"""The one table of commands. Menus, keys and the key help are all made from it."""

from dataclasses import dataclass
from enum import IntEnum


class Needs(IntEnum):
    """What must be there for a command to make sense. Each includes those before it."""

    NOTHING = 0
    RECORDING = 1
    REVIEW = 2
    EVENT = 3  # one is selected


@dataclass(frozen=True, slots=True)
class Command:
    name: str
    text: str
    keys: tuple[str, ...] = ()
    needs: Needs = Needs.RECORDING
    checkable: bool = False
    repeats: bool = False  # while its key is held; a held key must never decide a row of events


@dataclass(frozen=True, slots=True)
class Submenu:
    """A menu that a controller fills. `keys` is for the help alone."""

    name: str
    text: str
    keys: str = ""
    needs: Needs = Needs.RECORDING


_ALWAYS, _REVIEW, _EVENT = Needs.NOTHING, Needs.REVIEW, Needs.EVENT

# None is a separator.
MENUS: dict[str, tuple[Command | Submenu | None, ...]] = {
    "&File": (
        Command("open", "Open…", ("Ctrl+O",), _ALWAYS),
        Submenu("recent", "Open recent", needs=_ALWAYS),
        Command("join", "Join the files that continue it…", ("Ctrl+J",)),
        Command("demo", "Open the synthetic demo", (), _ALWAYS),
        None,
        Command("open_folder", "Open a folder as a worklist…", ("Ctrl+Shift+O",), _ALWAYS),
        Command("worklist", "Back to the worklist", ("Ctrl+L",), _ALWAYS),
        Command("next_recording", "Next recording", ("Ctrl+N",), _ALWAYS),
        None,
        Command("about_recording", "About this recording…", ("Ctrl+I",)),
        Command("import_marks", "Import marks or a diary…", (), _REVIEW),
        Command("confirm_notes", "Confirm notes that might be seizures…", (), _REVIEW),
        None,
        Command("send_review", "Send review…", (), _REVIEW),
        Command("open_review", "Open review…", (), _REVIEW),
        Submenu("offered_reviews", "Other reviews of this recording", needs=_REVIEW),
        None,
        Command("export", "Export…", ("Ctrl+E",), _REVIEW),
        Command("report_text", "The report’s text…", ("Ctrl+Shift+P",), _REVIEW),
        Command("report_page", "Add this page to the report", ("Shift+P",), _REVIEW),
        Command("copy_report", "Copy the report’s text", (), _REVIEW),
        Command("report", "Write a report…", ("Ctrl+P",), _REVIEW),
        Command("save_page", "Save the page as PNG…", ("Ctrl+Shift+S",)),
        None,
        Command("close", "Close", ("Ctrl+W",), _ALWAYS),
        Command("quit", "Quit", ("Ctrl+Q",), _ALWAYS),
    ),
    "&Review": (
        Command("next", "Next event", ("N",), _REVIEW, repeats=True),
        Command("previous", "Previous event", ("P",), _REVIEW, repeats=True),
        Command("accept", "Accept", ("A",), _EVENT),
        Command("reject", "Reject", ("R",), _EVENT),
        Command("unsure", "Mark as unsure", ("U",), _EVENT),
        Command("accidental", "Mark a press as accidental", ("Q",), _EVENT),
        Command("undecide", "Clear the decision", ("Backspace",), _EVENT),
        None,
        Command("focal", "Accept as focal", ("F",), _EVENT),
        Command("generalised", "Accept as generalised", ("G",), _EVENT),
        Command("unknown_onset", "Accept as of unknown onset", ("K",), _EVENT),
        Command("clear_type", "Clear the seizure’s type", ("Shift+Backspace",), _EVENT),
        Command("side", "Side of onset…", ("Y",), _EVENT),
        Command("reject_as", "Reject with a reason…", ("Shift+R",), _EVENT),
        Command("comment", "Comment…", ("C",), _EVENT),
        None,
        Command("add", "Add a seizure at the cursor", ("M",), _REVIEW),
        Command("add_note", "Add a mark of your own…", ("E",), _REVIEW),
        Command("set_onset", "Move the onset to the cursor", ("[", "I"), _EVENT),
        Command("set_end", "Move the end to the cursor", ("]", "O"), _EVENT),
        Command("split", "Split at the cursor", ("S",), _EVENT),
        Command("merge", "Merge with the next event", ("J",), _EVENT),
        None,
        Command("undo", "Undo", ("Ctrl+Z",), _REVIEW),
        Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), _REVIEW),
        None,
        Command("gallery", "Gallery of undecided events", ("W",), _REVIEW),
        Command("finish", "Finish the review…", ("Ctrl+Return",), _REVIEW),
        None,
        Command("blind", "Hide the other reader’s verdicts", (), _REVIEW, checkable=True),
        Submenu("final_reader", "Whose verdict is final", needs=_REVIEW),
        Command("sort", "Sort by confidence", ("Shift+C",), _REVIEW, checkable=True),
        Command("reviewer", "Reader’s name…", (), _ALWAYS),
        Command("vocabulary", "Words that mean a seizure…", (), _ALWAYS),
    ),
    "&Go": (
        Command("page_on", "Next page", ("PgDown",), repeats=True),
        Command("page_back", "Previous page", ("PgUp",), repeats=True),
        Command("second_on", "One second on", ("Right",), repeats=True),
        Command("second_back", "One second back", ("Left",), repeats=True),
        Command("cursor_on", "Move the cursor on", ("Shift+Right",), repeats=True),
        Command("cursor_back", "Move the cursor back", ("Shift+Left",), repeats=True),
        Command("channels_down", "Lower channels", ("Shift+Down",), repeats=True),
        Command("channels_up", "Upper channels", ("Shift+Up",), repeats=True),
        Command("start", "Start of the recording", ("Home",)),
        Command("end", "End of the recording", ("End",)),
        Command("go_to", "Go to a time…", ("Ctrl+G",)),
        Command("next_unseen", "Next stretch not yet seen", ("Z",), _REVIEW, repeats=True),
        Command("notes", "Notes…", ("Ctrl+F",), _REVIEW),
        Command("poor_signal", "Poor signal and ECG pauses…", (), _REVIEW),
        None,
        Command("auto_page", "Turn pages automatically", ("Space",), checkable=True),
        Command("faster", "Turn faster", (".",)),
        Command("slower", "Turn slower", (",",)),
    ),
    "&View": (
        Submenu("montages", "Montage", "1 to 9"),
        Command("new_montage", "New montage…", ("Ctrl+Shift+M",)),
        Command("edit_montage", "Edit this montage…"),
        Command("delete_montage", "Delete this montage"),
        Command("channels", "Channels: bad, hidden, names…", ("B",)),
        None,
        Command("larger", "Larger traces", ("Up",), repeats=True),
        Command("smaller", "Smaller traces", ("Down",), repeats=True),
        Command("fit", "Fit the traces to the page", ("V",)),
        Command("zoom_in", "Less time on a page", ("+", "="), repeats=True),
        Command("zoom_out", "More time on a page", ("-",), repeats=True),
        Command("notch", "Notch filter: off, 50 Hz, 60 Hz", ("H",)),
        Command("defaults", "Standard filters and scales", ("D",)),
        None,
        Command("reduce_artefacts", "Reduce muscle and blinks", ("X",), checkable=True),
        Command("show_original", "Show the original behind", ("Shift+X",), checkable=True),
        Command("clip_traces", "Clip tall traces", ("Shift+V",), checkable=True),
        None,
        Command("hide_identity", "Hide who the patient is", ("Ctrl+Shift+H",), _ALWAYS, True),
        Command("elapsed", "Elapsed time, not the clock", ("T",), checkable=True),
        Command("drag_adds", "Dragging marks a seizure", ("L",), checkable=True),
        Command("clear", "Clear cursor, ruler and messages", ("Esc",), _ALWAYS),
        None,
        Submenu("trends", "Trends"),
        Command("trends_in", "Zoom the trends in", ("Ctrl++", "Ctrl+="), repeats=True),
        Command("trends_out", "Zoom the trends out", ("Ctrl+-",), repeats=True),
        None,
        Submenu("themes", "Theme", needs=_ALWAYS),
        Command("calibrate", "Calibrate the screen…", (), _ALWAYS),
        Command("full_screen", "Full screen", ("F11",), _ALWAYS, checkable=True),
    ),
    "&Detector": (
        Command("more_events", "Flag more events", ("Ctrl+Up",), _REVIEW, repeats=True),
        Command("fewer_events", "Flag fewer events", ("Ctrl+Down",), _REVIEW, repeats=True),
        Command("default_threshold", "The model’s own threshold", ("Ctrl+0",), _REVIEW),
        None,
        Command("detect", "Detect again", ("F5",), _REVIEW),
        Command("analyse_all", "Analyse the whole worklist", ("Ctrl+F5",), _ALWAYS),
        Command("stop_detecting", "Stop detecting", ("Ctrl+.",), _REVIEW),
        Command("load_model", "Load a model…", (), _ALWAYS),
        Command("shipped_model", "Use only the shipped model", (), _ALWAYS),
        None,
        Command("learn", "Learn from my review", ("Ctrl+Shift+L",), _REVIEW),
        Command("unlearn", "Undo the learning", (), _REVIEW),
        Command("save_model", "Save this patient’s model…", (), _REVIEW),
    ),
    "&Help": (
        Command("keys", "Keys", ("F1", "?"), _ALWAYS),
        Command("about", "About Seizure Reviewer", (), _ALWAYS),
    ),
}

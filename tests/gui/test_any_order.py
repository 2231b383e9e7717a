"""Whatever is opened and whatever is pressed, the window raises nothing and loses nothing."""

import random

from PySide6.QtWidgets import QApplication, QDialog

from reviewer.gui.commands import MENUS, Command, Needs
from reviewer.gui.dialogs.base import Dialog
from reviewer.review.review import Review

ASK_FOR_A_FILE = {"open", "open_folder", "import_marks", "load_model", "report", "save_page"}
ASK_FOR_A_FILE |= {"send_review", "open_review"}
LEFT_OUT = {*ASK_FOR_A_FILE, "save_model", "export", "quit", "demo", "learn", "full_screen"}
COMMANDS = [
    entry.name
    for menu in MENUS.values()
    for entry in menu
    if isinstance(entry, Command) and entry.name not in LEFT_OUT
]


def decisions(review):
    return [(row.onset_s, row.end_s, row.status) for row in review.all_rows if row.decided]


def test_commands_in_any_order_leave_the_disk_as_the_window_shows_it(reviewing, night):
    app, chance = reviewing, random.Random(0)
    for _ in range(150):
        if app.session.level is Needs.NOTHING:
            app.open(night)
        possible = [name for name in COMMANDS if app.menus[name].isEnabled()]
        app.do(chance.choice([*possible, *["next"] * 8]))
        QApplication.processEvents()
        if popup := QApplication.activePopupWidget():
            popup.close()
        for dialog in filter(QDialog.isVisible, app.window.findChildren(QDialog)):
            confirm = dialog.confirm.click if isinstance(dialog, Dialog) else dialog.reject
            chance.choice([confirm, dialog.reject])()
            dialog.hide()
        assert "Unexpected" not in app.banner
    if app.session.level is Needs.NOTHING:
        app.open(night)
    with Review(app.session.recording, writable=False) as saved:
        assert decisions(saved) == decisions(app.review)
        assert len(saved.trail) > 5


def test_every_public_test_file_is_shown_or_refused_by_name(app, shared):
    for path in sorted((shared / "formats").glob("*/*.[eEbB][dD][fF]")):
        app.open(path)
        app.window.grab()
        assert "Unexpected" not in app.banner
        if app.session.level is Needs.NOTHING or app.session.recording.path != path:
            assert path.name in app.banner
        else:
            assert app.traces.sheet.rows, path.name

"""The table of commands agrees with the window and with the manual."""

import re
from collections import Counter
from pathlib import Path

from reviewer.gui.commands import MENUS, Command

ENTRIES = [entry for menu in MENUS.values() for entry in menu if entry]
COMMANDS = [entry for entry in ENTRIES if isinstance(entry, Command)]


def test_no_key_has_two_meanings():
    uses = Counter(key for command in COMMANDS for key in command.keys)
    assert [key for key, count in uses.items() if count > 1] == []


def test_every_command_does_something(app):
    assert app.menus.bound == {command.name for command in COMMANDS}


def test_the_manual_lists_every_key_with_its_action():
    page = (Path(__file__).parents[2] / "docs" / "reviewing.md").read_text("utf-8")
    cells = re.findall(r"\| (`[^|]+`) \| ([^|]+) (?=\|)", page.partition("## All keys")[2])
    listed = {(tuple(re.findall("`(.+?)`", keys)), action) for keys, action in cells}
    assert listed == {
        (entry.keys if entry in COMMANDS else (entry.keys,), entry.text.rstrip("…"))
        for entry in ENTRIES
        if entry.keys
    }


def test_the_key_help_fits_a_small_screen(app):
    app.press("F1")
    assert app.dialog.width() <= 1366
    assert app.dialog.height() <= 700

"""The entry point: pick the command, and turn an expected failure into one line."""

import glob
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.support.errors import ReviewerError
from reviewer.support.version import __version__

if TYPE_CHECKING:
    import typer

# Each command's module in this package, which has a function `command`.
COMMANDS = {
    **{name: name for name in ("view", "info", "detect", "export")},
    "import": "import_review",
    **{name: name for name in ("report", "train", "evaluate", "study")},
}

_OUTPUT_OPTIONS = ("-o", "--output")

_HELP = """Find, review and export seizures in long EEG recordings.

With a FILE, --demo or nothing at all, the window opens. Research software, not a medical device.
"""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    _tolerate_any_text()
    if sys.platform == "win32":
        words = with_wildcards_expanded(words)
    if words == ["--version"]:
        print(f"seizure-reviewer {__version__}")
        raise SystemExit(0)
    words = with_command(words)
    try:
        _run(words)
    except Exception as error:
        from reviewer.support.log import explain_failure

        message = explain_failure(error)
        if not isinstance(error, ReviewerError | OSError | ImportError):
            raise
        print("error:", *message.splitlines(), file=sys.stderr)
        raise SystemExit(1) from None


def _run(words: list[str]) -> None:
    match words:
        # Importing the parser would take a fifth of the time to the first page.
        case ["view", name] if not name.startswith("-"):
            from reviewer.gui.launch import launch

            raise SystemExit(launch(Path(name), demo=False))
        case _:
            application(words[0])(words, prog_name="seizure-reviewer")


def _tolerate_any_text() -> None:
    """A pipe on Windows has the local code page, which cannot spell every file's name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors != "backslashreplace":
            stream.reconfigure(errors="backslashreplace")


def with_wildcards_expanded(words: Sequence[str]) -> list[str]:
    """Expand `*` and `?` as a Unix shell does. Windows leaves that to each program.

    The output's name stays as it is: `-o *.tsv` must not choose a file to replace.
    """
    expanded = []
    for before, word in pairwise(["", *words]):
        is_pattern = ("*" in word or "?" in word) and before not in _OUTPUT_OPTIONS
        # Square brackets are ordinary letters in a Windows name.
        matches = glob.glob(word.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [word]
    return expanded


def with_command(words: list[str]) -> list[str]:
    """Without a command, the window is meant. It has no `-o`, so then the command is mistyped."""
    named = words and words[0] in (*COMMANDS, "--help", "-h")
    return words if named or set(words) & set(_OUTPUT_OPTIONS) else ["view", *words]


def application(first_word: str) -> "typer.Typer":
    import typer

    program = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    program.callback(help=_HELP)(lambda: None)
    # Only the chosen command is imported, so that none waits for another's libraries.
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        program.command(name)(import_module(f"reviewer.cli.{COMMANDS[name]}").command)
    return program

"""Find the files that belong together, also after they were moved, renamed or put in lower case."""

import os
from contextlib import suppress
from pathlib import Path, PureWindowsPath


def beside(path: Path, *suffixes: str) -> Path | None:
    """The file with the same stem and the first of these extensions that exists, in either case."""
    forms = (form for suffix in suffixes for form in (suffix.lower(), suffix.upper()))
    return next(filter(os.path.isfile, map(path.with_suffix, forms)), None)


def in_any_case(path: Path) -> Path | None:
    """The file with this name in any mixture of upper and lower case, as Windows would find it."""
    if os.path.isfile(path):  # noqa: PTH113
        return path
    with suppress(OSError):
        for name in sorted(os.listdir(path.parent)):  # noqa: PTH208
            if name.casefold() == path.name.casefold() and path.with_name(name).is_file():
                return path.with_name(name)
    return None


def companion(header: Path, stated: str, *suffixes: str) -> Path | None:
    """The file that a header names, in the header's own folder.

    A file with the header's stem comes first: a set that was renamed or copied still states its
    old names, and a file of that name may by now be another recording's.
    """
    own = beside(header, *filter(None, [PureWindowsPath(stated).suffix]))
    others = (in_any_case(header.with_suffix(suffix)) for suffix in suffixes)
    found = own or stated_file(header, stated) or next(filter(None, others), None)
    return None if found == header else found


def stated_file(header: Path, stated: str) -> Path | None:
    """The file of the stated name beside the header, or else at the stated path below it."""
    path = PureWindowsPath(stated.replace("$b", header.stem))  # BrainVision's word for the stem
    if not path.name:
        return None
    below = None if path.anchor or not path.parent.name else header.parent.joinpath(*path.parts)
    return in_any_case(header.parent / path.name) or (below and in_any_case(below))

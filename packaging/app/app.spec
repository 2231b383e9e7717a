"""What PyInstaller puts into the app. Run it through packaging/build_app.py."""

import json
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs

ROOT = Path(SPECPATH).parents[1]
ICON = None if sys.platform == "linux" else str(ROOT / "resources" / "icon.png")
sys.path.insert(0, str(ROOT))
from reviewer.support.version import __version__

# Optional imports of our libraries that no path through the product reaches.
UNUSED_MODULES = [
    *("torch", "safetensors", "dask", "distributed", "tornado", "sympy", "networkx"),
    *("plotly", "graphviz", "IPython", "ipywidgets", "tkinter", "qtpy", "mne_qt_browser"),
    *("pytest", "_pytest", "hypothesis", "mypy", "pip", "setuptools", "pkg_resources", "pyedflib"),
    *("aiohttp", "soundfile", "pygments", "readline", "pybv", "eeglabio", "PIL._avif"),
    *("yarl", "multidict", "propcache", "qdarkstyle", "darkdetect", "cffi", "numba.np.ufunc.tbbpool"),
    *("pyqtgraph", "catboost.widget", "mne.gui", "mne.commands"),
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Test", "DBus", "UiTools")),
]
UNUSED_FILES = re.compile(
    r"PySide6/(Qt/)?(translations|plugins/(egl|generic|tls|network|platformthemes/libqgtk"
    r"|platforms/libq(eglfs|linuxfb|minimal|vkkhr|vnc)|imageformats/(lib)?q(?!svg|ico)))"
    r"|(.*/)?(lib)?(Qt6?(EglFS|EglFs|Qml|Quick|Pdf|VirtualKeyboard|Network)|opengl32sw)"
    r"|matplotlib/mpl-data/(sample_data|images|fonts/(afm|pdfcorefonts))"
    r"|mne/(data|icons|report)/|sklearn/datasets/(data|images|descr|tests)|pywt/data/"
    # The system's own are at least as new, and its graphics drivers may need them to be.
    r"|lib(stdc\+\+|gcc_s|gbm)\.so"
)
FINDER_OPENS = {
    "CFBundleTypeName": "EEG recording",
    "CFBundleTypeRole": "Viewer",
    "CFBundleTypeExtensions": ["edf", "bdf", "vhdr", "lay", "eeg"],
    "LSHandlerRank": "Alternate",
}


def modules_of(package):
    """Each module's file by name, for packages that import by name where PyInstaller cannot see."""
    folder = Path(find_spec(package).origin).parent
    paths = {path.relative_to(folder.parent).with_suffix(""): path for path in folder.rglob("*.py")}
    named = {".".join(key.parts).removesuffix(".__init__"): path for key, path in paths.items()}
    unused = tuple(UNUSED_MODULES)
    return {n: path for n, path in named.items() if ".tests" not in n and not n.startswith(unused)}


def used(entries):
    return [entry for entry in entries if not UNUSED_FILES.match(Path(entry[0]).as_posix())]


def without_orphans(binaries):
    """Linux's own libraries, such as GTK, may have come in only for a file that was left out."""
    ours = [source for _, source, _ in binaries if not source.startswith(("/lib", "/usr/lib"))]
    linked = subprocess.run(["ldd", *ours], capture_output=True, text=True).stdout.split()
    kept = {*ours, *linked}
    return [entry for entry in binaries if entry[1] in kept or entry[0] in kept or "/" in entry[0]]


analysis = Analysis(
    [str(Path(SPECPATH) / "entry.py")],
    pathex=[str(ROOT)],
    hiddenimports=[
        *modules_of("reviewer"),
        *modules_of("mne"),
        *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
    ],
    binaries=[*collect_dynamic_libs("xgboost"), *collect_dynamic_libs("lightgbm")],
    datas=[
        (str(ROOT / "resources"), "reviewer/resources"),
        *collect_data_files("mne", includes=["**/*.pyi", "html_templates/**/*"]),
        *collect_data_files("xgboost", includes=["VERSION"]),
        *collect_data_files("lightgbm", includes=["VERSION.txt"]),
        *collect_data_files("imblearn", includes=["VERSION.txt"]),
    ],
    excludes=UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
    # numba finds its compiled code again only for functions that were imported from a real file.
    module_collection_mode={
        name: "py" for name, path in modules_of("reviewer").items() if b"@kernel" in path.read_bytes()
    },
)
binaries, datas = used(analysis.binaries), used(analysis.datas)
binaries = without_orphans(binaries) if sys.platform == "linux" else binaries
sources = [source for _, source, _ in (*analysis.pure, *binaries, *datas) if source]
(Path(workpath) / "sources.json").write_text(json.dumps(sources))  # for the list of licences

modules = PYZ(analysis.pure)
consoles = {"seizure-reviewer": sys.platform != "darwin"}
if sys.platform == "win32":  # there a program is either for the console or for the desktop
    consoles["Seizure Reviewer"] = False
programs = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=ICON)
    for name, console in consoles.items()
]
folder = COLLECT(*programs, binaries, datas, name="seizure-reviewer")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Seizure Reviewer.app",
        icon=ICON,
        bundle_identifier="seizure-reviewer",
        version=__version__,
        info_plist={"CFBundleDocumentTypes": [FINDER_OPENS]},
    )

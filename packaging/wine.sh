#!/usr/bin/env bash
# Test and build the Windows version on Debian 12, under Wine. Wine is evidence, not Windows.
#
#   bash packaging/wine.sh WORKDIR                  set up, run the tests, build and check the app
#   bash packaging/wine.sh WORKDIR test [ARG...]    only the tests; the arguments go to pytest
#   bash packaging/wine.sh WORKDIR app              only build and check the app
#   bash packaging/wine.sh WORKDIR python [ARG...]  the Windows Python, with this checkout in it
#
# It needs micromamba and about 5 GB in WORKDIR, which later runs reuse.
set -euo pipefail

[ $# -ge 1 ] || { sed -n '2,9s/^# \?//p' "$0" >&2; exit 2; }
checkout=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
work=$(cd "$1" && pwd)
action=${2:-all}
shift $(($# < 2 ? $# : 2))

on_windows() { printf 'Z:%s' "${1//\//\\}"; }

export WINEPREFIX=$work/prefix WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=;ucrtbase=n,b"
WINEPATH="$(on_windows "$work/python");$(on_windows "$work/python/Library/bin")"
export WINEPATH
unset PYTHONPATH PYTHONHOME PYTHONDONTWRITEBYTECODE DISPLAY
# Without a drive letter, the path would change its meaning when a test moves to drive C.
SEIZURE_REVIEWER_CORPUS=$(on_windows "$(realpath -m "${SEIZURE_REVIEWER_CORPUS:-$work/corpus}")")
export SEIZURE_REVIEWER_CORPUS
site=$work/python/Lib/site-packages

# Pipes, because Python under Wine may not start on other kinds of handle.
python() { : | wine "$work/python/python.exe" "$@" 2>&1 | cat; }

install_wine() {
    command -v wine >/dev/null && return
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends wine wine64 fonts-dejavu-core
}

install_python() {
    [ -e "$work/python/python.exe" ] && return
    CONDA_OVERRIDE_WIN=10 micromamba create --quiet --yes --prefix "$work/python" \
        --platform win-64 --channel conda-forge python=3.12 poppler
    cp "$work/python/LICENSE_PYTHON.txt" "$work/python/LICENSE.txt"
    rm -f "$work/python/DLLs/_wmi.pyd"  # Wine 8 has neither this nor what the .pth file removes
    wine winecfg -v win10
    cp /usr/share/fonts/truetype/dejavu/DejaVuSans*.ttf "$WINEPREFIX/drive_c/windows/Fonts"
}

install_packages() {
    on_windows "$checkout" >"$site/checkout.pth"
    cmp -s "$checkout/pyproject.toml" "$work/installed.toml" && return
    python3 -m venv "$work/tools"
    "$work/tools/bin/pip" install --quiet uv
    # Later releases of these three need DLLs that Wine 8 lacks.
    "$work/tools/bin/uv" pip install --quiet --python "$work/tools/bin/python" \
        --python-version 3.12 --python-platform windows --target "$site" \
        --requirements "$checkout/pyproject.toml" --extra test --extra app \
        typer==0.21.1 click==8.3.1 PySide6-Essentials==6.8.3
    # Wine passes no QT_ variable on, so the platform is chosen here.
    cat >"$site/wine.pth" <<'PTH'
import _winapi, os; vars(_winapi).pop("CopyFile2", None); os.getppid = lambda: 1
import os; os.environ["QT_QPA_PLATFORM"] = "offscreen"; os.environ["QT_QPA_FONTDIR"] = "C:/windows/Fonts"
PTH
    cp "$checkout/pyproject.toml" "$work/installed.toml"
}

run_tests() { python -m pytest -p no:cacheprovider "$@"; }

build_app() {
    local app=$work/dist/app/seizure-reviewer
    python packaging/build_app.py "$(on_windows "$work/dist")"
    cp "$work/python/ucrtbase.dll" "$app"  # Windows has its own; Wine's is not enough
    python packaging/check_install.py "$(on_windows "$app/seizure-reviewer.exe")"
}

install_wine
install_python
install_packages
cd "$checkout"
case $action in
    all) run_tests && build_app ;;
    test) run_tests "$@" ;;
    app) build_app ;;
    python) python "$@" ;;
    *) echo "unknown action: $action" >&2 && exit 2 ;;
esac

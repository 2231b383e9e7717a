"""The parts of packaging/ that can run without Docker or a build."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.builders import TEN_TWENTY, write_edf

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "packaging/szcore/Dockerfile").read_text()
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these are shell commands")


def test_the_containers_command_turns_its_input_into_szcores_tsv(tmp_path):
    name = "sub-01/eeg/sub 01_run-01"
    labels = [f"{electrode}-Avg" for electrode in TEN_TWENTY]
    write_edf(tmp_path / "data" / f"{name}_eeg.edf", labels=labels, seconds=60)
    command = json.loads(re.search(r"(?m)^CMD (.*)", DOCKERFILE)[1])
    moved = [word.replace('"/', f'"{tmp_path}/') for word in command]
    variables = {"INPUT": f"{name}_eeg.edf", "OUTPUT": f"{name}_events.tsv"}
    variables["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
    subprocess.run(moved, env=os.environ | variables, check=True)
    with (tmp_path / "output" / f"{name}_events.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert {row["recordingDuration"] for row in rows} == {"60.0000000"}
    assert {row["eventType"] for row in rows} <= {"sz", "bckg"}


def test_the_container_copies_only_what_the_checkout_has():
    copied = [
        name for line in re.findall(r"(?m)^COPY (.*)", DOCKERFILE) for name in line.split()[:-1]
    ]
    assert "resources" in copied
    assert [name for name in copied if not (ROOT / name).exists()] == []


def test_the_menu_entry_points_at_the_app_wherever_it_was_unpacked(tmp_path):
    app = shutil.copytree(ROOT / "packaging/app", tmp_path / "my $apps 100%")
    shutil.copyfile(ROOT / "resources/icon.svg", app / "seizure-reviewer.svg")
    variables = os.environ | {"XDG_DATA_HOME": str(tmp_path / "data")}
    subprocess.run(["sh", app / "install.sh"], env=variables, check=True)
    entry = (tmp_path / "data/applications/seizure-reviewer.desktop").read_text().splitlines()
    wanted = rf'Exec="{tmp_path}/my \\$apps 100%%/seizure-reviewer" %f'
    assert [line for line in entry if line.startswith("Exec")] == [wanted]
    assert (tmp_path / "data/icons/hicolor/scalable/apps/seizure-reviewer.svg").exists()

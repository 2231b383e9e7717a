"""The script that remakes the pictures of the docs."""

import subprocess
import sys
from pathlib import Path

IMAGES = Path(__file__).parents[2] / "docs/images"


def test_every_picture_of_the_guide_can_be_remade(corpus, tmp_path):
    command = [sys.executable, IMAGES / "make.py", corpus, tmp_path]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Traceback" not in run.stderr
    made = {path.name for path in tmp_path.glob("*.png")}
    assert made == {"window.png", "export.png", "gallery.png", "worklist.png", "finished.png"}
    guide = (IMAGES.parent / "reviewing.md").read_text(encoding="utf-8")
    assert all(f"images/{name}" in guide for name in made)

"""Compiling ahead of the first detection."""

import subprocess
import sys

from tests.builders import write_edf

# In a process of its own, where no other test has compiled anything.
WARM_UP_AND_DETECT = """
import gc
import sys

from numba.core.dispatcher import Dispatcher

import reviewer
from reviewer.detection.warm_up import warm_up


def compiled():
    kernels = (item for item in gc.get_objects() if issubclass(type(item), Dispatcher))
    return {(kernel.__name__, types) for kernel in kernels for types in kernel.signatures}


warm_up()
ready = compiled()
assert ready and reviewer.detect(sys.argv[1], threshold=1e-6)
assert compiled() == ready, compiled() - ready
"""


def test_a_detection_with_its_trends_quality_and_sides_compiles_nothing_more(tmp_path):
    path = write_edf(tmp_path / "night.edf", seconds=30)
    subprocess.run([sys.executable, "-c", WARM_UP_AND_DETECT, path], check=True)

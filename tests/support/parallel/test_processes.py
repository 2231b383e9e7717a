import subprocess
import sys

WORKER = """
import sys, time
from reviewer.support.parallel.processes import end_with
end_with(int(sys.argv[1]))
print("watching", flush=True)
time.sleep(60)
print("outlived")
"""
PARENT = f"""
import os, subprocess, sys, time
subprocess.Popen([sys.executable, "-c", {WORKER!r}, str(os.getpid())], stdout=sys.stdout)
time.sleep(60)
"""


def test_a_worker_ends_when_its_parent_is_killed():
    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline().strip() == b"watching"
        parent.kill()
        assert parent.stdout.read() == b""  # the pipe closes only once the worker has ended

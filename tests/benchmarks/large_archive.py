"""Peak memory of training and scoring on a large archive, beside that on a small one.

Usage: python tests/benchmarks/large_archive.py DAY.edf [RECIPE [PATIENTS]]

One long recording, with a made-up seizure every four hours, stands in for every patient. Its
features and scores are computed once, so this measures what grows with an archive: fitting, and
the held-out scores. The memory figure needs Linux or macOS.
"""

import copy
import json
import resource
import sys
import time
from dataclasses import replace

from reviewer.detection.recipe import Labels, get_recipe
from reviewer.learning.evaluation import Evaluation
from reviewer.learning.extraction import extract
from reviewer.learning.layouts.folders import find_labelled
from reviewer.learning.metrics.outcome import judge
from reviewer.learning.training import fit
from reviewer.support.job import Job

FEW_PATIENTS = 5
ONE_CORE = Job(threads=1)


def peak_mb():
    unit = 1 if sys.platform == "darwin" else 1024
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20)


def main(path, name="default", patients=84):
    recipe = get_recipe(name)
    [source] = find_labelled([path], recipe, need_seizures=False)
    onsets_s = range(600, int(source.content().duration_s), 4 * 3600)
    labels = Labels(tuple((onset_s, onset_s + 60) for onset_s in onsets_s))
    [day] = extract([replace(source, labels=labels)], recipe, job=ONE_CORE)
    outcome, results = None, []
    for count in FEW_PATIENTS, int(patients):
        began_s = time.process_time()
        sources = [replace(day.source, group=f"patient {number}") for number in range(count)]
        model = fit([replace(day, source=source) for source in sources], recipe, job=ONE_CORE)
        outcome = outcome or judge(model, day.source, job=ONE_CORE)
        outcomes = [replace(copy.deepcopy(outcome), source=source) for source in sources]
        hours = Evaluation(recipe, "", outcomes).metrics()["events"]["overall"]["hours"]
        cpu_s = round(time.process_time() - began_s)
        results.append({"hours": hours, "peak_mb": peak_mb(), "cpu_s": cpu_s})
    small, large = results
    ratio = round(large["peak_mb"] / small["peak_mb"], 2)
    print(json.dumps({"recipe": name, "small": small, "large": large, "memory_ratio": ratio}))


if __name__ == "__main__":
    main(*sys.argv[1:])

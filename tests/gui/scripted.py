"""A detector whose scores, pace and failures the test chooses."""

import threading
from dataclasses import replace

import numpy as np

from reviewer.detection.analysis import Analysis
from reviewer.detection.explain import Explanation
from reviewer.detection.scores import EventRule, Scores


class ScriptedDetector:
    def __init__(self):
        self.raised = [(100, 120, 0.9), (200, 215, 0.6), (300, 330, 0.8), (400, 410, 0.3)]
        self.runs = []  # (recording, model)
        self.error = None
        self.may_finish = threading.Event()  # while it is clear, only the first 250 s are scored
        self.may_finish.set()

    def install(self, monkeypatch):
        monkeypatch.setattr("reviewer.detection.detections.analyse", self.analyse)
        monkeypatch.setattr("reviewer.detection.explain.explain", self.explain)
        return self

    def analyse(self, recording, model, job, on_partial, trends):
        self.runs.append((recording, model))
        if self.error:
            raise self.error
        if not self.may_finish.is_set():
            on_partial(replace(self._analysis(model, 250), complete=False))
        while not self.may_finish.wait(0.01):
            job.report(0.4)
        return self._analysis(model, int(recording.duration_s))

    def explain(self, recording, model, event):
        return Explanation({"F7-T7": 0.9}, (f"Reason at {event.onset_s:.0f}",))

    def _analysis(self, model, seconds):
        probability = np.zeros(seconds, np.float32)
        for from_s, to_s, value in self.raised:
            probability[from_s:to_s] = value
        onsets_s = np.arange(seconds, dtype=float)
        scores = Scores(onsets_s, 1.0, 1.0, probability, ("F7-T7",), probability[:, None])
        recipe = model.recipe
        names = model.name, model.identity, recipe.name
        return Analysis(
            *names, recipe.output, 0.5, EventRule(), scores, method_version=model.method_version
        )

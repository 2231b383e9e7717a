from contextlib import contextmanager

import pytest

from reviewer.review.review import Review
from tests.review.fakes import analysis_of, blank_recording


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """`with desk("A", (from_s, to_s, probability), ...) as review`: each desk has its own store."""

    @contextmanager
    def sit(place, *raised, name=None, marks=(), recording=None):
        monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / f"desk-{place}"))
        with Review(recording or blank_recording(), marks, name or place) as review:
            review.show(analysis_of(*raised))
            yield review

    return sit

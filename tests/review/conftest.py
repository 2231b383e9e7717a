import pytest

from reviewer.review.review import Review
from tests.review.fakes import analysis_of, blank_recording


@pytest.fixture
def review_of():
    """`review_of((from_s, to_s, probability), ..., marks=[...])`; closed after the test."""
    opened = []

    def make(*raised, marks=(), recording=None, **options):
        opened.append(Review(recording or blank_recording(), marks, "Dr A", **options))
        opened[-1].show(analysis_of(*raised))
        return opened[-1]

    yield make
    for review in opened:
        review.close()

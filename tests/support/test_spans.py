from hypothesis import given
from hypothesis import strategies as st

from reviewer.support.spans import SpanIndex, covered_s, gaps, union

spans = st.tuples(st.integers(0, 40), st.integers(1, 15)).map(lambda pair: (pair[0], sum(pair)))


def seconds(*stretches):
    return {second for from_s, to_s in stretches for second in range(from_s, to_s)}


@given(spans, st.lists(spans, max_size=6))
def test_span_arithmetic_agrees_with_sets_of_seconds(target, others):
    assert seconds(*union(others)) == seconds(*others)
    assert seconds(*gaps(target, others)) == seconds(target) - seconds(*others)
    assert covered_s(target, others) == len(seconds(target) & seconds(*others))
    index = SpanIndex(others, lambda span: span)
    assert index.overlapping(target) == sorted(s for s in others if seconds(s) & seconds(target))
    wider = seconds((target[0] - 1, target[1] + 1))
    assert index.touching(target) == sorted(s for s in others if seconds(s) & wider)

from datetime import datetime, timedelta

import numpy as np
import pytest

import reviewer
from reviewer.recording.content import content_digest
from reviewer.recording.joining.siblings import find_siblings
from reviewer.recording.opening import open_recording
from reviewer.recording.signature import MatchKind, compare, signature_of
from reviewer.support.errors import ReviewerError
from tests.builders import START, noise, physical_values, write_edf

LABELS = ["Fp1", "F7", "T3", "T5"]
SAMPLES = noise(4, 240, 100).round(1)
ANN = "17 F 02-MAY-1980 Ann_Example"


@pytest.fixture
def part(tmp_path):
    """Write seconds `from_s` to `to_s` of the study, with a header that says `clock_s`."""

    def write(name, from_s, to_s, clock_s=None, origin=START, **more):
        start = origin and origin + timedelta(seconds=from_s if clock_s is None else clock_s)
        options = {"labels": LABELS, "rate_hz": 100, "patient": ANN} | more
        samples = options.pop("samples", SAMPLES[:, round(from_s * 100) : round(to_s * 100)])
        return write_edf(tmp_path / f"{name}.edf", samples, start=start, **options)

    return write


def codes(recording):
    return [notice.code for notice in recording.notices]


def assert_holds(recording, samples):
    np.testing.assert_allclose(physical_values(recording), samples, atol=1e-3)


def test_parts_that_follow_on_are_one_segment_in_the_order_of_their_clocks(part):
    paths = [part("b", 0, 70), part("c", 70, 100, notes=[(5, 2, "sz")]), part("a", 100, 240)]
    joined = open_recording(sorted(paths))
    assert (joined.start, joined.duration_s, joined.gaps, joined.notices) == (START, 240, (), ())
    assert (joined.name, joined.paths, joined.patient.id) == ("b.edf + 2 more", (*paths,), "17")
    assert [(note.onset_s, note.text) for note in joined.source.notes()] == [(75, "sz")]
    assert set(joined.files) == set(paths)
    assert_holds(joined, SAMPLES)
    for first, stop in np.sort(np.random.default_rng(0).integers(0, 24_001, (50, 2))):
        found = joined.read([2, 0], joined.segments[0], first, stop)
        np.testing.assert_allclose(found, SAMPLES[[2, 0], first:stop], atol=1e-3)


def test_a_split_through_a_seizure_gives_the_events_of_the_unsplit_file(tmp_path):
    from reviewer.recording.demo.synthetic import Scene, Seizure, synthesise

    signals = synthesise(Scene(300, 290, (Seizure(150, 58, "T7", 7.5, 2.5),), ()))
    samples, labels = np.array(list(signals.values())), list(signals)
    for from_s, to_s in ((0, 171), (171, 300)):
        start, piece = START + timedelta(seconds=from_s), samples[:, from_s * 256 : to_s * 256]
        write_edf(tmp_path / "parts" / f"{from_s}.edf", piece, labels, start=start)
    whole = reviewer.detect(open_recording(write_edf(tmp_path / "a.edf", samples, labels)))
    assert any(event.onset_s < 171 < event.end_s for event in whole)
    assert reviewer.detect(open_recording(tmp_path / "parts", join=True)) == whole


def test_missing_time_is_a_gap_and_a_damaged_part_is_named(part, tmp_path):
    part("a", 0, 60), part("c", 120, 240), (tmp_path / "b.edf").write_bytes(b"")
    joined = open_recording(tmp_path, join=True)
    assert joined.gaps == ((60, 120),)
    assert joined.warnings == ("b.edf: a file is left out: the file is empty.",)


def test_headers_in_whole_seconds_do_not_open_a_gap_between_parts(part):
    paths = [part("a", 0, 60.5, record_s=0.5), part("b", 60.5, 240, 60, record_s=0.5)]
    assert_holds(joined := open_recording(paths), SAMPLES)
    assert (joined.gaps, joined.notices) == ((), ())


@pytest.mark.parametrize("from_s", [50, 59, 50.5])
def test_an_overlap_is_used_once_with_its_notes(part, from_s):
    first = part("a", 0, 60, notes=[(59.5, 0, "press")])
    second = part("b", from_s, 240, int(from_s), notes=[(59.5 - from_s, 0, "press")], record_s=0.5)
    joined = open_recording([first, second, part("clip", 100, 120)])
    assert (joined.gaps, codes(joined), len(joined.parts)) == ((), ["overlap", "overlap"], 2)
    assert [note.onset_s for note in joined.source.notes()] == [59.5]
    assert_holds(joined, SAMPLES)


@pytest.mark.parametrize("seed", range(12))
def test_any_pieces_of_a_study_give_each_recorded_second_once_at_its_time(part, seed):
    random, recorded, paths = np.random.default_rng(seed), np.zeros(240, bool), []
    for number in range(6):
        from_s, to_s = map(int, np.sort(random.choice(241, 2, replace=False)))
        paths.append(part(f"{random.integers(1000)}-{number}", from_s, to_s))
        recorded[from_s:to_s] = True
    joined, seconds = open_recording(paths), np.flatnonzero(recorded)
    assert joined.start == START + timedelta(seconds=int(seconds[0]))
    assert joined.duration_s == pytest.approx(np.ptp(seconds) + 1)
    assert_holds(joined, SAMPLES[:, np.repeat(recorded, 100)])


def test_a_copy_of_the_whole_study_does_not_take_the_place_of_its_parts(part):
    paths = [part("p1", 0, 100), part("p2", 100, 240)]
    joined = open_recording([*paths, part("copy", 0, 240)])
    assert (joined.paths, codes(joined)) == (tuple(paths), ["part-left-out"])
    assert joined.source.fingerprint() == open_recording(paths).source.fingerprint()


def test_a_part_keeps_its_own_gaps(part):
    paused = part("b", 60, 240, spans=[(0, 80), (500, 100)])
    assert_holds(joined := open_recording([part("a", 0, 60), paused]), SAMPLES)
    assert joined.gaps == ((140, 560),)


def test_when_the_clock_is_put_back_no_eeg_is_lost_or_shuffled(part):
    clocks_s = {"p8": 0, "p9": 60, "p10": 0, "p11": 60}
    paths = [part(name, n * 60, n * 60 + 60, clocks_s[name]) for n, name in enumerate(clocks_s)]
    joined = open_recording(paths[::-1])
    assert (joined.gaps, codes(joined)) == ((), ["clock-change"])
    assert joined.warnings[0].startswith("p10.edf: in the part from Day 1 08:02:00, the clock")
    assert_holds(joined, SAMPLES)
    assert set(find_siblings(paths[1])) == set(paths)


def test_a_gap_of_one_hour_may_be_a_clock_change(part):
    assert codes(open_recording([part("a", 0, 60), part("b", 60, 90, 3660)])) == ["clock-change"]


def test_a_changed_montage_keeps_each_electrode_in_its_channel_and_unit(part):
    changed = {"labels": ["T7", "Fp1", "F7"], "unit": "mV", "limit": 3.2767}
    second = part("b", 200, 240, samples=SAMPLES[[2, 0, 1], 20_000:] / 1000, **changed)
    joined = open_recording([part("a", 0, 200), second])
    expected = SAMPLES.copy()
    expected[3, 20_000:] = 0
    assert_holds(joined, expected)
    assert "shown flat: T5" in joined.warnings[0]


def test_a_channel_that_is_bad_in_one_part_is_kept_for_the_others(part, tmp_path):
    paths = [part("run-1_eeg", 0, 200), part("run-2_eeg", 200, 240)]
    (tmp_path / "run-1_channels.tsv").write_text("name\tstatus\nF7\tbad\n")
    joined, expected = open_recording(paths), SAMPLES.copy()
    expected[1, :20_000] = 0
    assert_holds(joined, expected)
    assert (joined.channels[1].usable, codes(joined)) == (True, ["bad-channels", "changed-montage"])


def test_a_mistyped_name_is_an_error_and_not_a_gap(part, tmp_path):
    with pytest.raises(ReviewerError, match=r"nope\.edf"):
        open_recording([part("a", 0, 60), part("b", 60, 90), tmp_path / "nope.edf"])


def test_a_part_with_other_channels_is_left_out_and_named(part):
    other = part("b", 200, 240, labels=["Fp1-F7", "F7-T3", "T3-T5", "T5-O1"])
    joined = open_recording([part("a", 0, 200), other])
    assert (joined.duration_s, codes(joined)) == (200, ["part-left-out"])


@pytest.mark.parametrize("rate_hz", [64, 250])
def test_a_changed_rate_is_resampled_the_same_in_any_range(part, rate_hz):
    def wave(rate_hz):
        return np.tile(100 * np.sin(2 * np.pi * 7.3 * np.arange(40 * rate_hz) / rate_hz), (4, 1))

    second = part("b", 200, 240, samples=wave(rate_hz), rate_hz=rate_hz)
    joined = open_recording([part("a", 0, 200), second])
    assert (joined.duration_s, codes(joined)) == (240, ["changed-rate"])
    for first, stop in ((100, 3900), (1234, 1777)):
        found = joined.read(range(4), joined.segments[0], 20_000 + first, 20_000 + stop)
        np.testing.assert_allclose(found, wave(100)[:, first:stop], atol=0.3)
    assert np.shape(physical_values(joined)) == (4, 24_000)


@pytest.mark.parametrize("other", ["18 M 01-JAN-1990 Bob", "X X X Bob", "18 X X X", "X M X X"])
def test_another_patient_is_refused(part, other):
    with pytest.raises(ReviewerError, match=r"b\.edf: it is of another patient than a\.edf"):
        open_recording([part("a", 0, 60), part("b", 60, 90, patient=other)])


def test_a_slip_in_the_name_is_joined_but_pointed_out(part):
    second = part("b", 60, 90, patient=ANN.replace("Ann", "Anne"))
    assert codes(open_recording([part("a", 0, 60), second])) == ["patient-differs"]


@pytest.mark.parametrize("origin", [None, datetime(1985, 1, 1, 23, 59)])
def test_parts_without_dates_are_joined_by_name_with_a_warning(part, origin):
    paths = [part("a", 0, 100, origin=origin), part("b", 100, 240, 100 - 86_400, origin=origin)]
    assert_holds(joined := open_recording(paths), SAMPLES)
    assert (joined.gaps, codes(joined)) == ((), ["unknown-order"])


def test_a_part_and_an_earlier_join_are_found_again_when_more_parts_arrive(part):
    a, b, c, d = (part(name, n * 60, n * 60 + 60) for n, name in enumerate("abcd"))
    whole = open_recording([a, b, c, d])
    for paths, shift_s in (([c], 120), ([b, d], 60), ([a, b], 0)):
        match = compare(signature_of(open_recording(paths)), whole)
        assert (match.kind, match.shift_s) == (MatchKind.GROWN, shift_s)
    assert whole.source.fingerprint() == open_recording([d, c, b, a]).source.fingerprint()
    assert whole.source.fingerprint() != open_recording([a, b, c]).source.fingerprint()


def test_siblings_are_the_same_patients_files_in_a_chain(part):
    study = [part("a", 0, 60), part("b", 60, 120), part("c", 180, 240)]
    part("copy", 60, 120), part("bob", 120, 180, patient="18 M X Bob"), part("old", 0, 9, -1e6)
    assert find_siblings(study[0]) == study
    assert open_recording(study[0], join=True).paths == tuple(study)


def test_files_without_a_patient_are_siblings_only_if_they_follow_on(part):
    times = {"a": (0, 60), "b": (60, 120), "same start": (120, 180, 0), "later": (0, 9, 1800)}
    paths = [part(name, *span, patient="X X X X") for name, span in times.items()]
    assert (find_siblings(paths[0]), find_siblings(paths[3])) == (paths[:2], paths[3:])


def test_more_parts_than_file_handles_can_be_read(part):
    resource = pytest.importorskip("resource")
    paths = [part(f"p{second}", second, second + 1) for second in range(240)]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (200, limits[1]))
    try:
        assert_holds(open_recording(paths), SAMPLES)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def test_the_stray_file_is_named_and_not_the_study(part):
    paths = [part("a", 0, 60, patient="18 M X Bob"), part("b", 60, 90), part("c", 90, 120)]
    with pytest.raises(ReviewerError, match=r"a\.edf: it is of another patient than b\.edf"):
        open_recording(paths)


def test_siblings_are_found_beyond_a_day_that_is_missing(part):
    paths = [part("a", 0, 60), part("c", 60, 120, 25 * 3600)]
    assert find_siblings(paths[0]) == paths
    assert codes(open_recording(paths)) == ["long-gap"]


def test_stored_detections_are_found_however_the_parts_were_chosen(part):
    first, second, copy = part("9", 0, 60), part("10", 60, 120), part("copy", 0, 60)
    choices = [first, second], [second, first], [copy, second, first]
    assert len({content_digest(open_recording(paths)) for paths in choices}) == 1

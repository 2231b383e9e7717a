"""The facts that the program states in a report. It never states an impression."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from reviewer.export.report.report import Report, date_and_minute
from reviewer.features.heart import ecg_leads
from reviewer.recording.channels import listed
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.burden import HOUR_S, burden_of
from reviewer.review.rows import NOT_RECORDED, Match, Origin, PatientVerdict, ReviewRow
from reviewer.review.snapshot import Snapshot
from reviewer.support.clock import DAY_S, format_duration, since_midnight_s
from reviewer.support.notices import Notice
from reviewer.support.text import counted

Fact = tuple[str, str]  # a label and its value
_MOST_REMARKS = 8


def finding(review: Snapshot) -> str:
    count, progress = len(review.seizures), review.progress
    parts = [counted(count, "accepted seizure") if count else "No seizure has been accepted"]
    others = (progress.unsure, "unsure event"), (progress.patient_events, "patient event")
    return "; ".join([*parts, *(counted(number, noun) for number, noun in others if number)])


def caveat(review: Snapshot) -> str:
    """How far the review has come. No accepted seizure must never read as no seizure."""
    left = review.left
    waiting = [
        counted(count, noun)
        for count, noun in ((left.undecided, "event"), (left.patient_events, "patient event"))
        if count
    ]
    unreviewed = f"{' and '.join(waiting)} still unreviewed"
    if review.finished:
        state = (
            f"The review is finished, with {unreviewed}." if waiting else "The review is finished."
        )
    elif waiting:
        state = f"The review is not finished: {unreviewed}."
    elif review.progress.total:
        state = "Every listed event has been reviewed, but the review is not finished."
    else:
        state = "No event is listed, and the review is not finished."
    if left.unmarked:
        state += (
            f" At {counted(left.unmarked, 'patient event')}, a reader saw a seizure that is not"
            " marked, and so not counted."
        )
    if left.unrecorded_s:
        state += f" {format_duration(left.unrecorded_s)} of the study was not recorded."
    if left.unjudged_s:
        state += f" The detector could not judge {format_duration(left.unjudged_s)} of the EEG."
    if review.analysed:
        return f"{state} The detector can miss seizures."
    return f"{state} No detector has been through the whole recording."


def technical_description(report: Report) -> str:
    """What the reader finds filled in, and may rewrite."""
    recording, settings = report.recording, report.settings
    length = format_duration(recording.recorded_s)
    parts = f" in {len(recording.parts)} files" if recording.parts else ""
    sentences = [f"Digital recording of {length}{parts}. Channels: {_channels(recording)}."]
    eeg = [channel for channel in recording.channels if channel.kind is SignalKind.EEG]
    ends = ((channel.electrode, channel.reference) for channel in eeg if channel.usable)
    if electrodes := dict.fromkeys(name for pair in ends for name in pair if name):
        sentences.append(f"Electrodes: {listed(list(electrodes), 32)}.")
    if prefilters := dict.fromkeys(channel.prefilter for channel in eeg if channel.prefilter):
        sentences.append(f"Filters at recording: {listed(list(prefilters), 2)}.")
    if (montage := settings.montage_for(recording)).derivations:
        sentences.append(f"Display: {montage.name}; {settings.filters}.")
    if report.review.analysed:
        sentences.append("Automatic seizure detection was used.")
    return " ".join(sentences)


def recording_facts(report: Report) -> Iterator[Fact]:
    recording, analysis = report.recording, report.review.analysis
    start, born = recording.start, recording.patient.birth_date
    if start is None:
        yield "Recorded", "At an unknown time; times count from the first sample"
    elif recording.date_known:
        end = start + timedelta(seconds=recording.duration_s)
        yield "Recorded", f"{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}"
        if born and (days := (start.date() - born).days) >= 0:
            months = 12 * (start.year - born.year) + start.month - born.month
            yield "Age then", _age(days, months - (start.day < born.day))
    else:
        yield "Recorded", f"{report.time(0)} to {report.time(recording.duration_s)}; no date given"
    length = format_duration(recording.duration_s)
    if recording.gaps:
        lost = format_duration(recording.duration_s - recording.recorded_s)
        length += f", of which {lost} in {counted(len(recording.gaps), 'gap')}"
    yield "Length", length
    if analysis and analysis.quality:
        yield "Signal quality", " ".join(analysis.quality.summary())
    if recording.notices:
        yield "About the file", _remarks(recording.notices)


def seizure_facts(report: Report) -> Iterator[Fact]:
    review, recording = report.review, report.recording
    seizures = review.seizures
    yield "Accepted", counted(len(seizures), "seizure") if seizures else "None"
    if not seizures:
        return
    if any(row.seizure_type for row in seizures):
        yield "Onset", _tally(row.seizure_type or "not classified" for row in seizures)
    if any(row.side for row in seizures):
        yield "Side", _tally(row.side or "not confirmed" for row in seizures)
    yield from _duration_facts(report, seizures)
    origin_s = since_midnight_s(recording.start)
    if (days := math.ceil((origin_s + recording.duration_s) / DAY_S)) > 1:
        counts = Counter(int((origin_s + row.onset_s) // DAY_S) for row in seizures)
        recorded = {hour // 24 for hour in recorded_hours(recording)} | counts.keys()
        totals = (counts[day] if day in recorded else "not recorded" for day in range(days))
        yield "By day", "; ".join(f"Day {day}: {total}" for day, total in enumerate(totals, 1))
    if review.patient_events:
        pressed = sum(bool(review.patient_events_near(row)) for row in seizures)
        yield "Reported", f"{pressed} with a patient event, {len(seizures) - pressed} without"


def recorded_hours(recording: Recording) -> set[int]:
    """The hours of the clock that hold any EEG, counted from the first day's midnight."""
    origin_s = since_midnight_s(recording.start)
    spans = ((origin_s + part.start_s, origin_s + part.end_s) for part in recording.segments)
    return {
        hour
        for from_s, to_s in spans
        for hour in range(int(from_s // HOUR_S), math.ceil(to_s / HOUR_S))
    }


def patient_verdict_words(row: ReviewRow) -> str:
    return "not recorded" if row.reason == NOT_RECORDED else row.patient_verdict or "unreviewed"


def patient_event_facts(report: Report) -> Iterator[Fact]:
    rows = report.review.patient_events
    if rows:
        order = [*PatientVerdict, None]
        by_verdict = sorted(rows, key=lambda row: order.index(row.patient_verdict))
        yield "Patient events", f"{len(rows):,} from the button or the diary"
        yield "Their verdicts", _tally(map(patient_verdict_words, by_verdict))


def heart_facts(report: Report) -> Iterator[Fact]:
    if heart := report.heart:
        if extremes := heart.extremes(0, heart.duration_s):
            yield "Heart rate", "Lowest {:.0f} bpm, highest {:.0f} bpm; computed".format(*extremes)
        yield "ECG pauses", heart.describe_pauses()
    elif ecg_leads(report.recording):
        yield "ECG pauses", "The ECG has not been analysed yet"


def review_facts(report: Report) -> Iterator[Fact]:
    review = report.review
    progress, finish = review.progress, review.finished
    counts = f"{progress.accepted} accepted, {progress.rejected} rejected, {progress.unsure} unsure"
    yield "Listed events", f"{counts}, {progress.undecided} unreviewed"
    # Rounded down, so that 100% means every page.
    percent = math.floor(1000 * review.seen_share + 1e-6) / 10
    seen = f"{percent:g}%" if percent else "Under 0.1%"
    yield "Pages seen", f"{seen} of the recorded time" if review.seen else "None on record"
    if finish:
        when = "" if report.anonymous else f", {date_and_minute(finish.at)}"
        yield "Finished", f"By {finish.by}{when}"
    else:
        yield "Finished", "No"
    if left := review.left.lines():
        yield "Left open", "; ".join(left)
    yield from _reader_facts(report)
    matched, missed, extra = (
        sum(row.match is match for row in review.rows)
        for match in (Match.MATCHED, Match.MISSED, Match.EXTRA)
    )
    if matched or missed:
        others = counted(extra, "extra detection")
        yield "Expert marks", f"{matched} detected, {missed} missed; {others}"
    yield from _detector_facts(review)


def signer(report: Report) -> str:
    review = report.review
    finisher = review.finished.by if review.finished else ""
    return report.signer or finisher or review.final_reader or ""


def _duration_facts(report: Report, seizures: Sequence[ReviewRow]) -> Iterator[Fact]:
    recording = report.recording
    if not any(row.duration_s for row in seizures):
        yield "Total duration", "Unknown, since no end is marked"
        return
    burden = burden_of(seizures)
    endless = sum(not row.duration_s for row in seizures)
    remark = f" ({endless} with no end marked)" if endless else ""
    yield "Total duration", format_duration(burden.total_s) + remark
    longest = burden.longest
    yield "Longest", f"{format_duration(longest.duration_s)}, at {report.time(longest.onset_s)}"
    if recording.duration_s >= HOUR_S:
        onset = report.time(burden.worst_hour_onset_s)
        share = f"{burden.worst_hour_s / HOUR_S:.1%} of the 60 min from {onset}"
    else:
        share = f"{burden.worst_hour_s / recording.duration_s:.1%} of a recording under 1 h"
    yield "Worst hour", f"{format_duration(burden.worst_hour_s)}: {share}"


def _reader_facts(report: Report) -> Iterator[Fact]:
    readers, agreement = report.review.readers, report.review.agreement
    if not agreement:
        yield "Decisions by", ", ".join(report.review.reviewers) or "Nobody has decided an event"
        return
    yield "Readers", f"{readers[0]}, whose verdicts are final; {', '.join(readers[1:])}"
    pair = f"{agreement.first} and {agreement.second}"
    if agreement.both:
        kappa = "" if agreement.kappa is None else f"; Cohen’s kappa {agreement.kappa:.2f}"
        both = counted(agreement.both, "event")
        yield "Agreement", f"{pair} agree on {agreement.agreed} of {both} that both decided{kappa}"
    else:
        yield "Agreement", f"{pair} decided no event in common"


def _detector_facts(review: Snapshot) -> Iterator[Fact]:
    for detector in review.detectors:
        model = f"{detector.model_name} ({detector.model_identity})"
        label = "ECG model" if detector.origin is Origin.ECG else "Model"
        yield label, f"{model}, threshold {detector.threshold:.3g}"
    if not review.detectors:
        yield "Model", "None has been run"
    current = {detector.model_identity for detector in review.detectors}
    earlier = dict.fromkeys(
        f"{detection.model_name} ({detection.model_identity})"
        for row in review.rows
        for detection in row.detections
        if detection.model_identity not in current
        and detection.origin in (Origin.GENERAL, Origin.ECG)
    )
    if earlier:
        yield "Earlier models", ", ".join(earlier)
    if any(row.reranked or Origin.PERSONAL in row.origins for row in review.rows):
        yield "Personal model", "Learnt from this review; it ranked or added events"
    if review.analysis:
        # The signal's faults are told with the recording.
        notices = [notice for notice in review.analysis.warnings if notice.code != "poor-signal"]
        if notices:
            yield "Remarks", _remarks(notices)


def _remarks(notices: Iterable[Notice]) -> str:
    causes = list(dict.fromkeys(notice.cause.rstrip(".") for notice in notices))
    if more := causes[_MOST_REMARKS:]:
        causes[_MOST_REMARKS:] = [f"and {counted(len(more), 'further remark')}"]
    return " ".join(f"{cause[:1].upper()}{cause[1:]}." for cause in causes)


def _channels(recording: Recording) -> str:
    parts = []
    usable = [channel for channel in recording.channels if channel.usable]
    for kind in SignalKind:
        if rates := [channel.rate_hz for channel in usable if channel.kind is kind]:
            name = "other" if kind is SignalKind.OTHER else kind.name
            parts.append(f"{len(rates)} {name} at {max(rates):g} Hz")
    if unused := [channel.label for channel in recording.channels if not channel.usable]:
        parts.append(f"not used: {listed(unused)}")
    return ", ".join(parts) or "none"


def _age(days: int, months: int) -> str:
    if months >= 24:
        return counted(months // 12, "year")
    return counted(months, "month") if months >= 2 else counted(days, "day")


def _tally(words: Iterable[str]) -> str:
    return "; ".join(f"{word}: {count}" for word, count in Counter(words).items())

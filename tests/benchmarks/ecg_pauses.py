"""False pauses on real ECG, and how many pauses cut into it are found.

Usage: python tests/benchmarks/ecg_pauses.py RECORDING...

None of the recordings may hold a real pause of 3 s. The cut pauses are synthetic: beats are
replaced by the lead's own baseline and noise of the lead's own size.
"""

import sys

import numpy as np

import reviewer
from reviewer.features.heart import heart_rate
from reviewer.recording.formats.memory import recording_from_array

LENGTHS_S = (4, 8, 15, 30)
EVERY_S = 150
random = np.random.default_rng(0)


def with_pauses(recording, heart):
    """The lead with pauses cut in after readable beats, and the middle of each."""
    rate_hz, segment = heart.lead.rate_hz, recording.segments[0]
    ecg = recording.read([heart.lead.index], segment, 0, segment.sample_count(rate_hz))[0]
    middles_s = []
    for number, time_s in enumerate(np.arange(60, segment.duration_s - 60, EVERY_S)):
        beats = np.searchsorted(heart.beat_s, (time_s, time_s + LENGTHS_S[number % 4]))
        if np.isfinite(heart.interval_s[beats[0] - 5 : beats[0] + 1]).all() and beats[1] < len(
            heart.beat_s
        ):
            first, stop = ((heart.beat_s[beats] + (0.4, -0.15)) * rate_hz).astype(int)
            noise = np.median(np.abs(np.diff(ecg[first:stop], 2))) * 0.6
            ecg[first:stop] = np.linspace(ecg[first], ecg[stop], stop - first)
            ecg[first:stop] += noise * random.standard_normal(stop - first)
            middles_s.append((first + stop) / 2 / rate_hz)
    return recording_from_array(ecg[None], rate_hz, ["ECG"]), middles_s


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print("recording, hours, readable, false pauses (of them unsure), cut, found (of them unsure)")
    for path in sys.argv[1:]:
        recording = reviewer.open(path)
        heart = heart_rate(recording)
        cut, middles_s = with_pauses(recording, heart)
        cut_heart = heart_rate(cut)
        found = [
            pause for time_s in middles_s for pause in cut_heart.pauses_between(time_s, time_s)
        ]
        readable = np.nansum(heart.interval_s) / recording.recorded_s
        print(
            f"{recording.name}, {recording.recorded_s / 3600:.2f}, {readable:.0%}, "
            f"{len(heart.pauses)} ({sum(pause.lead_may_be_off for pause in heart.pauses)}), "
            f"{len(middles_s)}, {len(found)} ({sum(pause.lead_may_be_off for pause in found)})"
        )


if __name__ == "__main__":
    main()

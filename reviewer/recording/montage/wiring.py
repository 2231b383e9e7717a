"""Which differences between electrodes a recording's channels can give."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from reviewer.recording.recording import Channel

Terms = dict[int, float]  # channel index to weight
_COMMON = ""  # the reference that no label places on the head


class Wiring:
    """Electrodes as nodes, and channels as the measured differences between them.

    Referential, bipolar and mixed files are then one case: the difference between two electrodes
    is the sum along the shortest path between them, over channels of one rate.
    """

    def __init__(self, channels: Iterable[Channel]) -> None:
        self._links: dict[float, dict[str, list[tuple[str, int, float]]]] = {}
        self._reached: dict[tuple[str, float], dict[str, Terms]] = {}
        placed = [channel for channel in channels if channel.electrode]
        for rate_hz, _ in Counter(channel.rate_hz for channel in placed).most_common():
            self._links[rate_hz] = defaultdict(list)
        for channel in placed:
            links = self._links[channel.rate_hz]
            active, reference = channel.electrode or _COMMON, channel.reference or _COMMON
            links[reference].append((active, channel.index, 1.0))
            links[active].append((reference, channel.index, -1.0))
        names = (name for channel in placed for name in (channel.electrode, channel.reference))
        self.electrodes = tuple(dict.fromkeys(filter(None, names)))

    def against(self, electrode: str, references: Iterable[str]) -> tuple[Terms, float] | None:
        """`electrode` minus the mean of `references`, and its rate; None if it cannot be had."""
        references = list(references)
        for rate_hz in self._links:
            reached = self.reachable(electrode, rate_hz)
            if references and all(name in reached for name in references):
                terms: Terms = defaultdict(float)
                for name in references:
                    for index, weight in reached[name].items():
                        terms[index] -= weight / len(references)
                kept = {index: round(w, 12) for index, w in terms.items() if abs(w) > 1e-9}
                return (kept, rate_hz) if kept else None
        return None

    def connected(self, electrode: str) -> list[str]:
        """The electrodes that `electrode` can be compared with, itself included."""
        groups = (self.reachable(electrode, rate_hz) for rate_hz in self._links)
        empty: Mapping[str, Terms] = {}
        return [name for name in max(groups, key=len, default=empty) if name != _COMMON]

    def reachable(self, origin: str, rate_hz: float) -> Mapping[str, Terms]:
        """Each node's potential minus that of `origin`, from the fewest channels."""
        if (origin, rate_hz) not in self._reached:
            reached: dict[str, Terms] = {origin: {}}
            queue = [origin]
            for node in queue:
                for other, index, weight in self._links[rate_hz].get(node, ()):
                    if other not in reached:
                        reached[other] = {**reached[node], index: weight}
                        queue.append(other)
            self._reached[origin, rate_hz] = reached
        return self._reached[origin, rate_hz]

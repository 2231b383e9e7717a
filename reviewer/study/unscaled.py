"""The published recipe without its z-scores, so that features can be shown in their units."""

from collections.abc import Iterator
from dataclasses import dataclass

from reviewer.detection.recipes.published.features import raw_windows
from reviewer.detection.recipes.published.recipe import PublishedRecipe
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.job import Job


@dataclass(frozen=True, slots=True)
class UnscaledPublished(PublishedRecipe):
    """It draws the same windows for a seed. The name keeps its samples apart in the cache."""

    name = "published-unscaled"

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return raw_windows(recording, job)

"""The realizations that nobody has begun, and how long one takes."""

from collections import deque

TRIAL_SECONDS = 0.1  # of work, before anything is estimated from it
SETUP_SECONDS = 3.0  # that a first realization may spend on what the others share
CHUNK_SECONDS = 0.2  # of work that a helper gets at a time

Place = tuple[int, int]  # a run's number, and a realization's index


class Backlog:
    """In the order of the runs, given by their numbers."""

    def __init__(self, runs: dict[int, range]) -> None:
        self._runs, self._count = deque(runs.items()), sum(map(len, runs.values()))

    def __len__(self) -> int:
        return self._count

    @property
    def run(self) -> int:
        """Whose realization is next."""
        return self._runs[0][0]

    def take(self, most: int) -> list[Place]:
        """The next ones, all of one run."""
        number, indices = self._runs[0]
        self._skip(most)
        return [(number, index) for index in indices[:most]]

    def drop_through(self, place: Place) -> None:
        while self._runs and (self._runs[0][0], self._runs[0][1].start) <= place:
            number, indices = self._runs[0]
            self._skip(len(indices) if number < place[0] else place[1] + 1 - indices.start)

    def clear(self) -> None:
        self._runs, self._count = deque(), 0

    def _skip(self, most: int) -> None:
        number, indices = self._runs.popleft()
        self._count -= len(indices[:most])
        if indices[most:]:
            self._runs.appendleft((number, indices[most:]))


class Pace:
    """The `seconds` and the `bytes` of one realization lately. Both are 0 until they are known."""

    def __init__(self) -> None:
        self.seconds, self.bytes = 0.0, 0
        self._first, self._times = True, list[float]()

    def note(self, seconds: float, size: int) -> None:
        self.bytes = size
        if self._first:
            self._first, self.seconds = False, max(seconds - SETUP_SECONDS, 0.0)
            return
        self._times.append(seconds)
        if sum(self._times) >= TRIAL_SECONDS:
            self.seconds, self._times = sum(self._times) / len(self._times), []

    @property
    def chunk(self) -> int:
        return int(CHUNK_SECONDS / self.seconds) if self.seconds else 1

"""A solver's stopwatch."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter


class Clock:
    """Runs from its creation, except while a model is being built."""

    def __init__(self, on_switch: Callable[["Clock"], None] = lambda clock: None) -> None:
        self.build_seconds = 0.0
        self._on_switch = on_switch
        self._paused_at: float | None = None
        self._started = perf_counter()

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    @property
    def elapsed(self) -> float:
        return (self._paused_at or perf_counter()) - self._started - self.build_seconds

    @contextmanager
    def building(self) -> Iterator[None]:
        if self.paused:
            yield
            return
        paused_at = self._paused_at = perf_counter()
        self._on_switch(self)
        collecting = gc.isenabled()
        gc.disable()  # rescanning a growing model for garbage takes as long as building it
        try:
            yield
        finally:
            self._paused_at = None
            self.build_seconds += perf_counter() - paused_at
            self._on_switch(self)
            if collecting:
                gc.enable()

    def count_as_building(self, seconds: float) -> None:
        """Take the time that a modelling layer spent around its solver off the clock."""
        self.build_seconds += max(0.0, seconds)

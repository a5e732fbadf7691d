"""Long jobs that can be stopped, cut into time slices, or shared between threads.

Slow work is written as a generator, `Steps`, that yields every few milliseconds and returns its
result. One calls another with `yield from`. A `Job` runs it: to the end with `result`, as a final
render does, or a `step` at a time, as the viewport does. Work can stop at any yield.
"""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from typing import Any, Generic, TypeVar

T = TypeVar("T")

Steps = Generator[None, None, T]


class CancelledError(Exception):
    """The user stopped the render."""


class RenderError(Exception):
    """The scene cannot be rendered; the message tells the user why."""


# Whoever runs a job says here how to tell that it is no longer wanted.
is_cancelled: ContextVar[Callable[[], bool]] = ContextVar("is_cancelled", default=lambda: False)


def check_cancelled() -> None:
    """For long loops that cannot yield."""
    if is_cancelled.get()():
        raise CancelledError


class Job(Generic[T]):
    """Runs `Steps` once, however many threads ask for the result. They take turns at the steps."""

    def __init__(self, steps: Steps[T]) -> None:
        self._steps = steps
        self._lock = threading.Lock()
        self._failure: BaseException | None = None
        self._result: T
        self.done = False

    def step(self) -> None:
        """Run to the next yield. After a failure, every call raises that same error."""
        with self._lock:
            if self._failure is not None:
                raise self._failure
            try:
                if not self.done:
                    next(self._steps)
            except StopIteration as finished:
                self._result, self.done = finished.value, True
            except BaseException as failure:
                self._failure = failure
                raise

    def join(self) -> Steps[T]:
        """Run the remaining steps from within other `Steps`: `result = yield from job.join()`."""
        while not self.done:
            self.step()
            yield
        return self._result

    def result(self) -> T:
        """Run the remaining steps now."""
        while not self.done:
            check_cancelled()
            self.step()
        return self._result


def run_in_parallel(tasks: list[Callable[[], None]], threads: int) -> Steps[None]:
    """Run short tasks in any order, a step each. Closing this drops those that have not begun."""
    if threads < 2 or len(tasks) < 2:
        for task in tasks:
            task()
            yield
        return
    pool = ThreadPoolExecutor(threads, "glintray")
    try:
        for future in [pool.submit(task) for task in tasks]:
            future.result()
            yield
    finally:
        pool.shutdown(cancel_futures=True)


def spans(count: int, size: int) -> Iterator[slice]:
    """Consecutive slices that cover range(count): spans(5, 2) gives 0:2, 2:4 and 4:5."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


class lazy(Generic[T]):
    """`functools.cached_property` without the class-wide lock that it has before Python 3.12."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value

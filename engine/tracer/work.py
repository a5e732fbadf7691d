"""Long jobs that can be stopped, cut into time slices, or shared between threads."""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

T = TypeVar("T")

# A job written as a generator: it yields between short steps and returns its result.
Steps = Generator[None, None, T]


class CancelledError(Exception):
    """The user stopped the render."""


class RenderError(Exception):
    """The scene cannot be rendered; the message tells the user why."""


class Stop(threading.Event):
    """Set from any thread to make the workers give up."""

    def check(self) -> None:
        if self.is_set():
            raise CancelledError


class Job(Generic[T]):
    """Steps that run once, however many threads ask for the result."""

    def __init__(self, steps: Steps[T]) -> None:
        self._steps = steps
        self._lock = threading.Lock()
        self._failure: BaseException | None = None
        self._result: T
        self.done = False

    def step(self) -> None:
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
        """Its remaining steps, as part of a longer job."""
        while not self.done:
            self.step()
            yield
        return self._result

    def result(self, stop: Stop | None = None) -> T:
        while not self.done:
            if stop is not None:
                stop.check()
            self.step()
        return self._result


def side_by_side(tasks: list[Callable[[], None]], threads: int) -> Steps[None]:
    """Short tasks in any order. Closing the steps drops those that have not begun."""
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
    """Cut range(count) into slices of at most `size`."""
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

"""Run independent tasks in this process, or on all local cores."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from multiprocessing.connection import wait

from popdb.errors import PopdbError
from popdb.progress import log, track

Task = Callable[[], None]
_ATTEMPTS = 3
# Starting processes takes longer than this many tasks do.
_FEW_TASKS = 8


@dataclass
class Workers:
    """A task must be safe to run twice, since one that a dead worker held is run again."""

    count: int | None = None
    _pool: ProcessPoolExecutor | None = field(default=None, repr=False)

    def run(self, tasks: Sequence[Task], label: str) -> None:
        is_alone = self.count == 1 or (self.count is None and len(tasks) <= _FEW_TASKS)
        done = (task() for task in tasks) if is_alone else self._in_processes(tasks)
        for _ in track(done, label, len(tasks)):
            pass

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _in_processes(self, tasks: Sequence[Task]) -> Iterator[None]:
        waiting = dict(enumerate(tasks))
        for _ in range(_ATTEMPTS):
            self._pool = self._pool or ProcessPoolExecutor(
                self.count or _cores(), multiprocessing.get_context("spawn"), _die_with_parent
            )
            try:
                futures = {self._pool.submit(task): index for index, task in waiting.items()}
                for future in as_completed(futures):
                    future.result()
                    del waiting[futures[future]]
                    yield None
                return
            except BrokenProcessPool:
                log.warning("A worker died. Starting its work again.")
                self.close()
        raise PopdbError("Workers keep dying, perhaps for lack of memory. Try fewer: --workers 1.")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

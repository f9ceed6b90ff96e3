"""Working on several files at once, with progress, and stopping promptly on Ctrl-C or a failure."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from fairreach.progress import Progress

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_THREADS = 4


def in_parallel(
    work: Callable[[Job, Callable[[int], None]], Result],
    jobs: Sequence[Job],
    sizes: Sequence[int],
    task: str,
    progress: Progress,
) -> list[Result]:
    """`work` reports each piece of its job's size that it has done, and may be stopped there."""
    done, stop = [0] * len(jobs), threading.Event()

    def advance(job: int, amount: int) -> None:
        if stop.is_set():
            raise CancelledError
        done[job] += amount

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        largest_first = sorted(range(len(jobs)), key=lambda at: -sizes[at])
        futures = {at: pool.submit(work, jobs[at], partial(advance, at)) for at in largest_first}
        pending = {*futures.values()}
        while pending:
            progress(task, sum(done), sum(sizes))
            finished, pending = wait(pending, 0.2, FIRST_EXCEPTION)
            for future in finished:
                future.result()
        return [futures[at].result() for at in range(len(jobs))]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)

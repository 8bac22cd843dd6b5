"""The threads and kernels that make reports, side by side."""

import os
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from kclib.build.folder import Entry
from kclib.build.job import Job
from kclib.build.kernels import Kernels
from kclib.build.plan import Report

Made = tuple[Entry, dict[str, bytes], float]  # with the seconds that it took


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    def __init__(self, count: int | None) -> None:
        self._count = count or _cores()
        self._kernels, self._pool = Kernels(), ThreadPoolExecutor(self._count)

    def expect(self, reports: Sequence[Report]) -> None:
        """Start the kernels for the first of these reports."""
        self._kernels.prepare(report.notebook.parent for report in reports[: self._count])

    def stand_by(self, reports: Iterable[Report]) -> None:
        """Be ready to make any one of these."""
        self._kernels.prepare({report.notebook.parent for report in reports})
        import kclib.build.report  # noqa: F401

    def submit(self, job: Job, report: Report, force: bool) -> Future[Made]:
        from kclib.build.report import make  # slow, so the kernels start first

        def timed() -> Made:
            start = time.perf_counter()
            return *make(job, report, self._kernels, force), time.perf_counter() - start

        return self._pool.submit(timed)

    def close(self) -> None:
        self._kernels.stop()
        self._pool.shutdown(cancel_futures=True)

"""The one pool that does a server's long work, fairly and at low priority."""

import contextlib
import functools
import logging
import math
import threading
from collections import deque
from collections.abc import Callable, Hashable

from recovery_lab.experiments.blas import pin_blas
from recovery_lab.plugins.loading import installed
from recovery_lab.processes import Abandoned, Worker, WorkerLost, core_count, lower_priority
from recovery_lab.scheduling.jobs import Job, Piece, Work, job_for
from recovery_lab.scheduling.precedence import wait_for_urgent_charts
from recovery_lab.scheduling.warm import prepare_worker

MOST_THREADS = 8
MOST_PROCESSES = 4  # each takes about 300 MB with cvxpy loaded
EXPRESS = 2.0  # estimated seconds: the second process takes nothing longer, so long solves cannot block all
MOST_JOBS = 512
MOST_BYTES = 256 * 2**20

logger = logging.getLogger(__name__)


class Pool:
    """Jobs take turns, one short task at a time. Compiled work runs on threads; isolated work in processes.

    Equal work is one job, whoever asks for it. Finished jobs stay until they are the least recently used.
    """

    def __init__(self, threads: int, processes: int, warm_process: Callable[[], None] | None = None) -> None:
        pin_blas()
        self._lanes = {False: threads, True: processes}
        self._warm_process = warm_process
        self._jobs: dict[Work, Job] = {}  # the least recently used first
        self._turns: dict[bool, deque[Job]] = {False: deque(), True: deque()}
        self._changed = threading.Condition()
        self._closed = False
        for isolated, count in self._lanes.items():
            for lane in range(count):
                longest = EXPRESS if isolated and lane == 1 else math.inf
                threading.Thread(
                    target=self._serve, args=(isolated, longest), name="recovery-lab pool", daemon=True
                ).start()

    def job(self, work: Work) -> Job:
        """The job for this work, with whatever is finished of it. It does not run until it is requested."""
        if work.private:
            return job_for(work)
        with self._changed:
            job = self._jobs.pop(work, None) or job_for(work)
            self._evict()
            self._jobs[work] = job
            return job

    def request(self, job: Job, owner: Hashable, amount: int, alive: Callable[[], bool] = lambda: True) -> None:
        job.want(owner, amount, alive)
        self._enqueue(job)

    def seconds_left(self, job: Job, amount: int) -> float:
        return job.seconds_left(amount, self._lanes[job.isolated])

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _enqueue(self, job: Job) -> None:
        with self._changed:
            if job not in self._turns[job.isolated]:
                self._turns[job.isolated].appendleft(job)
            self._changed.notify_all()

    def _evict(self) -> None:
        """Oldest first: jobs that nobody holds, and then finished ones."""
        size = sum(job.size() for job in self._jobs.values())
        for spare in (lambda job: job.demand() == 0, lambda job: job.done(job.demand())):
            if len(self._jobs) < MOST_JOBS and size <= MOST_BYTES:
                return
            for work, job in list(self._jobs.items()):
                if (len(self._jobs) >= MOST_JOBS or size > MOST_BYTES) and spare(job):
                    size -= self._jobs.pop(work).size()

    def _take(self, isolated: bool, longest: float) -> tuple[Job, Piece] | None:
        """Wait for work. Nothing here names a job while it waits, or an idle lane would keep that job's upload."""
        with self._changed:
            while not self._closed:
                if taken := self._next_in_turn(self._turns[isolated], longest):
                    return taken
                self._changed.wait()
        return None

    @staticmethod
    def _next_in_turn(turns: deque[Job], longest: float) -> tuple[Job, Piece] | None:
        """A task of the first job that has one. That job goes to the back, and those with none leave the queue."""
        for job in [job for job in turns if job.longest <= longest]:
            turns.remove(job)
            if piece := job.take():
                turns.append(job)
                return job, piece
        return None

    def _serve(self, isolated: bool, longest: float) -> None:
        lower_priority()
        worker = self._start_worker() if isolated else None
        while taken := self._take(isolated, longest):
            if worker and not worker.alive:
                worker = self._start_worker()
            self._run(*taken, worker)
            del taken  # or an idle lane would keep an evicted job's memory
        if worker:
            worker.close()

    def _start_worker(self) -> Worker:
        worker = Worker()
        if self._warm_process:
            with contextlib.suppress(WorkerLost):  # the first real task will report it
                worker.call(self._warm_process)
        return worker

    def _run(self, job: Job, piece: Piece, worker: Worker | None) -> None:
        task = piece[0]
        try:
            if worker:
                job.finish(piece, worker.call(task.function, *task.arguments, wanted=lambda: job.demand() > 0))
            else:
                wait_for_urgent_charts()
                job.finish(piece, task.run())
        except Abandoned:
            job.give_back(piece)
        except Exception as error:
            if not isinstance(error, ValueError | WorkerLost):
                logger.exception("A background task failed")
            job.give_back(piece, error)
        self._enqueue(job)  # it may have left the queue while it waited for this piece


_creating = threading.Lock()


def server_pool() -> Pool:
    with _creating:
        return _server_pool()


@functools.cache
def _server_pool() -> Pool:
    prepare = functools.partial(prepare_worker, installed())
    return Pool(min(core_count(), MOST_THREADS), max(2, min(core_count(), MOST_PROCESSES)), prepare)

"""The page tests' pool. It works only when told to, so what a page shows never depends on the machine's speed."""

import math
import pickle

from recovery_lab.scheduling.pool import Pool


class InProcess:
    """A worker process without the process. Calls and results still have to survive pickling."""

    def call(self, function, *arguments, wanted):
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return pickle.loads(pickle.dumps(function(*arguments)))


class ManualPool(Pool):
    def __init__(self):
        super().__init__(threads=0, processes=0)

    def work(self, seconds=math.inf, pieces=math.inf):
        """Let the jobs take turns, within these limits. The seconds are estimates. Says whether anything was done."""
        done, jobs = 0, [*self._turns[False], *self._turns[True]]
        while jobs and done < pieces:
            job = jobs.pop(0)
            if not (piece := job.take()):
                continue
            if piece[0].seconds > seconds:
                job.give_back(piece)
                continue
            self._run(job, piece, InProcess() if job.isolated else None)
            seconds -= piece[0].seconds
            done += 1
            jobs.append(job)
        return done > 0

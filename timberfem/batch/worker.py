"""A process that solves cases, and its handle.

It is a fresh interpreter that never sees the user's script, so that needs no main guard and may be a notebook.
Messages are pickles on its standard input and output. It ends when its input closes, so it outlives no parent.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

from timberfem.batch.job import Case, Job, Outcome
from timberfem.errors import SolutionError

_THREADS = ("TIMBERFEM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ATTEMPTS = 2  # a process may be killed for what another did, so one death does not condemn a case


class Worker:
    """Starts its process when first needed, and again after that has died. One thread uses it; any may close it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._log: IO[bytes] | None = None
        self._job: bytes | None = None  # the one that the process holds
        self._lock, self._closed = threading.Lock(), False

    def solve(self, job: bytes, cases: Sequence[Case]) -> Iterator[Outcome]:
        """The outcome of each case as it finishes. `job` is a pickled Job."""
        done = deaths = 0
        while done < len(cases):
            try:
                if self._job != job:
                    self._send(job)
                    self._receive()
                    self._job = job
                self._send(pickle.dumps(list(cases[done:])))
                while done < len(cases):
                    outcome = self._receive()
                    done, deaths = done + 1, 0
                    yield outcome
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                started, cause = self._job == job, self._stop() or str(error)
                deaths += 1
                if self._closed or (deaths == _ATTEMPTS and not started):
                    raise SolutionError(f"a worker process could not start: {cause}") from None
                if deaths == _ATTEMPTS:
                    done, deaths = done + 1, 0
                    yield Outcome(failure=f"this case killed its worker twice: {cause}")

    def interrupt(self) -> None:
        """End the process now, and start no other."""
        with self._lock:
            self._closed = True
            if self._process is not None:
                self._process.kill()

    def close(self) -> None:
        self.interrupt()
        self._stop()

    def _send(self, message: bytes) -> None:
        with self._lock:
            if self._closed:
                raise EOFError
            if self._process is None:
                self._log = tempfile.TemporaryFile()  # noqa: SIM115, since it lasts as long as the process
                self._process = _started(self._log)
        assert self._process.stdin is not None
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()

    def _receive(self) -> Any:
        assert self._process is not None and self._process.stdout is not None
        return pickle.load(self._process.stdout)

    def _stop(self) -> str:
        """Clear the process away, and say how it ended."""
        with self._lock:
            process, log, self._process, self._job = self._process, self._log, None, None
        if process is None or log is None:
            return ""
        with suppress(subprocess.TimeoutExpired):
            process.wait(2)
        process.kill()
        with suppress(OSError), process:  # closes the pipes
            pass
        code = process.wait()
        with log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - 300))
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        if code == -9:
            return "it was killed, perhaps for lack of memory"
        cause = f"exit code {code}" if code >= 0 else signal.strsignal(-code) or f"signal {-code}"
        return f"{cause} ({last_words})" if last_words and not last_words.startswith("timberfem:") else cause


def _started(log: IO[bytes]) -> "subprocess.Popen[bytes]":
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)  # noqa: PTH100
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": paths},
        start_new_session=True,  # Ctrl-C is for the parent
    )


def serve() -> None:
    """The worker's side. A message is a Job, which it acknowledges, or a list of cases, which it answers one by one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    messages = queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), messages), daemon=True).start()
    job: Any = None
    while True:
        if isinstance(message := pickle.loads(messages.get()), Job):
            job = message
        for answer in [None] if message is job else map(job.outcome, message):
            pickle.dump(answer, answers)
            answers.flush()


def _listen(source: IO[bytes], messages: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            messages.put(pickle.load(source))
    finally:
        os._exit(0)

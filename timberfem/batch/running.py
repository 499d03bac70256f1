"""Run a batch: prepare its cases, reuse what is finished, hand out the rest, and keep what comes back."""

import os
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from numbers import Integral
from pathlib import Path
from typing import Any

from timberfem.batch.attachments import Files
from timberfem.batch.cases import Cases, cases_of
from timberfem.batch.cluster import on_cluster
from timberfem.batch.columns import checked_columns
from timberfem.batch.goal import Goal
from timberfem.batch.job import Case, Job, Outcome, Sought, is_within, one_line, shared
from timberfem.batch.journal import Journal
from timberfem.batch.pool import on_pool
from timberfem.batch.results import BatchResults
from timberfem.batch.subject import Subject, subject_of
from timberfem.batch.tabulating import PENDING, tabulated
from timberfem.batch.writing import check_output
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.table_files import read_grid
from timberfem.inputs.text import listed_faults
from timberfem.output.progress import Progress
from timberfem.threads import thread_count
from timberfem.version import __version__

_BAR = 20  # characters
_SAVING, _SAVING_SHARE = 2.0, 0.02  # the table is rewritten after so many seconds, and for this share of the time


def run(
    subject: Any,
    cases: Any,
    *,
    output: str | os.PathLike[str] | None = None,
    results: str | Sequence[str] = (),
    goal: Goal | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    restart: bool = False,
    sheet: str | None = None,
    decimal: str | None = None,
) -> BatchResults:
    """Solve each case of a detail or model. One that fails is marked, and the others go on.

    `subject` is a detail's name, class or instance, a model, or a TOML file. `cases` is the path of a table (with its
    `sheet` and `decimal` mark, if need be), a pandas table, or a list of dictionaries. With an `output` file, finished
    cases are kept on disk and reused, unless `restart` is set. `results` names those to keep; by default all.
    `jobs` is the number of local processes; `scheduler` is the address or a client of a Dask cluster.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("give either jobs or scheduler, not both; a cluster uses all its workers")
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs must be a whole number of 1 or more, got {jobs!r}")
    files = Files()
    varied = subject_of(subject, files)
    wanted = (results,) if isinstance(results, str) else tuple(results)
    batch = _Batch(varied, cases_of(cases, varied, sheet, decimal), wanted, _sought(goal, varied), files)
    if output is None:
        batch.solve(jobs, scheduler, None, lambda: None)
        return batch.results()
    check_output(path := Path(output), batch.inputs, batch.cases.count)
    with Journal(path) as journal:
        if restart:
            journal.clear()
        batch.reuse(journal)
        aside = path.with_suffix(f".partial{path.suffix}")
        draft = next((place for place in (path, aside) if _is_unfinished(place)), None)  # a finished table stays

        def save() -> None:
            with suppress(InputError):  # open in a spreadsheet, perhaps; the journal has the rows
                if draft is not None:
                    batch.results().write(draft)

        try:
            batch.solve(jobs, scheduler, journal, save)
        except BaseException:
            if batch.solved:
                save()
            raise
    finished = batch.results()
    finished.write(path)
    with suppress(InputError, OSError):
        check_output(aside, batch.inputs, 0)
        if _is_unfinished(aside):
            aside.unlink()
    return finished


def _is_unfinished(path: Path) -> bool:
    """Whether a table of results is not there yet, or has cases that are pending."""
    with suppress(InputError, ValueError, IndexError):
        header, *rows = (row.cells for row in read_grid(path, None).rows)
        place = header.index("status")
        return any(row[place : place + 1] == (PENDING,) for row in rows) and "assumed" in header
    return not os.path.lexists(path)


def _sought(goal: Goal | None, subject: Subject) -> Sought | None:
    if goal is None:
        return None
    goal = Goal.parse(goal, "goal")
    try:
        target = subject.target(goal.input)
        low, high = sorted(map((target.quantity or units.NUMBER).parse, goal.between))
    except (InputError, ValueError) as error:
        raise InputError(f"solving for {goal.input}: {error}") from None
    if low == high:
        raise InputError(f"solving for {goal.input}: the two ends of its range are the same")
    return Sought(goal, target, (low, high))


class _Batch:
    """Rows with the same inputs have the same key, and are solved once."""

    def __init__(
        self, subject: Subject, cases: Cases, wanted: tuple[str, ...], sought: Sought | None, files: Files
    ) -> None:
        self._subject, self.cases, self._files = subject, cases, files
        self._sought = sought.target if sought else None
        self._doubts = checked_columns(cases, subject, self._sought)
        inputs = [(column.target, column) for column in cases.columns if column.target not in (None, self._sought)]
        # A table comes before its keys, and the entries of a list in their order.
        inputs.sort(key=lambda pair: [str(step).zfill(9) for step in pair[0].path] if pair[0] else [])
        self._columns = [column for _, column in inputs]
        targets = tuple(target for target, _ in inputs if target)
        self._job = Job(subject.definition, subject.values, targets, subject.file_input, wanted, sought)
        self._outcomes: dict[str, Outcome] = {}
        self._cases: dict[str, Case] = {}
        self._keys = list(self._prepared())
        self.solved = self._reused = 0

    @property
    def inputs(self) -> list[Path | None]:
        return [self.cases.path, *self._subject.sources, *self._files.read]

    def reuse(self, journal: Journal) -> None:
        found = journal.read(self._cases)
        self._outcomes |= found
        self._reused = sum(key in found for key in self._keys)

    def solve(self, jobs: int | None, scheduler: Any, journal: Journal | None, save: Callable[[], None]) -> None:
        keys = [key for key in self._cases if key not in self._outcomes]
        if not keys:
            return
        job, cases = pickle.dumps(self._job), [self._cases[key] for key in keys]
        stream = on_pool(job, cases, jobs or thread_count()) if scheduler is None else on_cluster(job, cases, scheduler)
        bar, due, saved = _Bar(len(self._outcomes), len(keys)), time.monotonic() + _SAVING, 0
        with ExitStack() as stack:
            progress = stack.enter_context(Progress("batch"))
            for finished in stack.enter_context(closing(stream)):
                if finished is not None:
                    key, outcome = keys[finished[0]], finished[1]
                    if journal is not None and outcome.failure is None:  # a failure may be the machine's, so is retried
                        journal.add(key, outcome)
                    self._outcomes[key] = outcome._replace(names=shared(outcome.names))
                    self.solved += 1
                    bar.advance(outcome.failure is not None)
                progress.show(bar.text)
                if (now := time.monotonic()) > due and saved < self.solved < len(keys):
                    save()
                    due, saved = now + max(_SAVING, (time.monotonic() - now) / _SAVING_SHARE), self.solved

    def results(self) -> BatchResults:
        columns, names = tabulated(self.cases, list(map(self._outcomes.get, self._keys)), self._sought, self._doubts)
        lacking = [name for name in self._job.wanted if not any(is_within(key, name) for key in names)]
        warnings = [*self.cases.warnings, *self._doubts, *(f"no case has the result {name!r}" for name in lacking)]
        return BatchResults(self._subject.title, columns, names, self.cases, self.inputs, warnings, self._reused)

    def _prepared(self) -> Iterator[str]:
        """The key of each row. It changes with anything that could change the row's results."""
        job, digest = self._job, self._files.digest
        kind = job.definition.__name__
        common = digest([__version__, kind, job.values, job.wanted, job.sought and job.sought.goal.given()])
        for row in range(self.cases.count):
            try:
                case = self._case(row)
                pairs = [
                    (target.path, value) for target, value in zip(job.targets, case, strict=True) if value is not None
                ]
                self._cases.setdefault(key := digest([common, pairs]), case)
            except InputError as error:
                self._outcomes[key := f"row {row}"] = Outcome(failure=one_line(str(error)))
            yield key

    def _case(self, row: int) -> Case:
        values, faults = [], []
        for column, target in zip(self._columns, self._job.targets, strict=True):
            try:
                value, key = column.input(row), target.path[0]
                is_file = key == self._job.file_input
                values.append(self._files.attached(str(key), value, self.cases.folder) if is_file else value)
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError(listed_faults("", faults))
        return tuple(values)


class _Bar:
    """The pace counts from the first finished case, since that has waited for its worker to start."""

    def __init__(self, before: int, count: int) -> None:
        self._before, self._count, self._done, self._failed, self._first = before, count, 0, 0, 0.0

    def advance(self, failed: bool) -> None:
        self._done, self._failed, self._first = self._done + 1, self._failed + failed, self._first or time.monotonic()

    def text(self) -> str:
        done, count = self._before + self._done, self._before + self._count
        parts = [f"[{'#' * (_BAR * done // count):-<{_BAR}}] {done} of {count}"]
        parts += [f"{self._failed} failed"] * bool(self._failed)
        if self._done < 2:
            return ", ".join(parts if self._done else [*parts, "waiting for the first"])
        minutes, seconds = divmod(round((time.monotonic() - self._first) / (self._done - 1) * (count - done)), 60)
        return ", ".join([*parts, f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left"])

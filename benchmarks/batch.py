"""How batches scale with workers and with rows. The exit code is 1 if a case fails or the results differ.

Each time is that of a whole run from table to table, with the start of its workers.
"""

import argparse
import csv
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

SPEED_UP, GROWTH = 1.7, 12


def notches(count):
    """No two are similar, so none can gain from another's mesh."""
    for number in range(count):
        depth = 400 + 1200 * number / count
        alpha, beta = 0.45 + 0.4 * (0.618034 * number % 1), 0.25 + 1.5 * (0.414214 * number % 1)
        yield {
            "width": 160,
            "depth": depth,
            "net_depth": alpha * depth,
            "shear": 50e3,
            "support_distance": beta * depth,
        }


def series(count):
    """The cheapest of the closed forms, so that the batch's own costs show most."""
    for number in range(count):
        yield {"series": number, "values": [20 + 5 * number / count, 22, 24, 25, 27]}


def timed(detail, rows, jobs):
    """The seconds, and the table of results; None for that if a case failed."""
    import timberfem as tf

    with tempfile.TemporaryDirectory() as folder:
        cases, output, rows = Path(folder, "cases.csv"), Path(folder, "results.csv"), list(rows)
        with cases.open("w", newline="") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
        start = time.perf_counter()
        results = tf.batch.run(detail, cases, output=output, jobs=jobs)
        seconds = time.perf_counter() - start
        print(f"  {len(rows):7} rows on {jobs} worker{'s' * (jobs > 1):1} {seconds:8.2f} s", flush=True)
        if results.failed:
            print(results)
        return seconds, None if results.failed else output.read_bytes()


def workers(count):
    print("Different notches, after a warm-up")
    timed("notch", notches(1), 1)
    (one, first), (two, second) = (timed("notch", notches(count), jobs) for jobs in (1, 2))
    print(f"  {one / two:.2f} times as fast; target {SPEED_UP}: {'met' if one >= SPEED_UP * two else 'MISSED'}")
    print(f"  the results {'are the same' if first == second else 'DIFFER'}")
    return first is not None and first == second


def rows(count):
    print("Characteristic values of test series, by the closed forms of test-record")
    (few, first), (many, second) = (timed("test-record", series(size), 2) for size in (count // 10, count))
    print(f"  {many / few:.2f} times as long; target {GROWTH}: {'met' if many <= GROWTH * few else 'MISSED'}")
    return None not in (first, second)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.batch", description=__doc__)
    parser.add_argument("--notches", type=int, default=1000, help="by default 1000; 0 leaves them out")
    parser.add_argument("--rows", type=int, default=100_000, help="timed against a tenth; by default 100000, or 0")
    options = parser.parse_args(arguments)
    if options.notches < 0 or (options.rows < 10 and options.rows != 0):
        parser.error("--notches must not be negative, and --rows must be 0 or at least 10")
    sound = [part(count) for part, count in ((workers, options.notches), (rows, options.rows)) if count]
    return int(not all(sound))


if __name__ == "__main__":
    sys.exit(main())

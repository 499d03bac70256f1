"""Time timberfem beside other programs. The exit code is 1 if their answers disagree."""

import argparse
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from importlib import metadata

from benchmarks.chart import Bar, draw
from benchmarks.definition import Benchmark, Contender, Size, find_benchmarks
from benchmarks.measuring import Measurement, measure

_ROW = "  {:<12}{:>9}{:>9}{:>9}{:>8}{:>9}{:>15}  {}"


def main(arguments: Sequence[str] | None = None) -> int:
    known = find_benchmarks()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; by default all")
    parser.add_argument("--sizes", nargs="+", metavar="SIZE", help="only these sizes, such as 98k")
    parser.add_argument("--alone", action="store_true", help="leave out the other programs")
    parser.add_argument("--threads", type=int, default=2, help="for each contender; by default 2")
    parser.add_argument("--chart", metavar="FILE", help="draw the ratios that have a target, as .png or .svg")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"there is no benchmark {unknown[0]!r}, only {', '.join(known)}")
    chosen = {name: known[name] for name in options.names or known}
    sizes = list(dict.fromkeys(size.name for benchmark in chosen.values() for size in benchmark.sizes))
    if unknown := [name for name in options.sizes or () if name not in sizes]:
        parser.error(f"there is no size {unknown[0]!r}, only {', '.join(sizes)}")
    if options.threads < 1:
        parser.error("--threads must be 1 or more")

    agreed, bars = True, []
    for name, benchmark in chosen.items():
        if wanted := [size for size in benchmark.sizes if size.name in (options.sizes or sizes)]:
            print(f"{benchmark.title}\nThreads: {options.threads}. Answer: {benchmark.answer}.")
            contenders = list(_installed(benchmark.contenders[: 1 if options.alone else None]))
            for size in wanted:
                same, runs = _compare(benchmark, size, contenders, options.threads)
                agreed &= same
                bars += [Bar(f"{name}, {size.name}", *ratio) for ratio in _ratios(size, runs)]
            print()
    if options.chart:
        draw(bars, options.chart)
    return int(not agreed)


def _installed(contenders: Sequence[Contender]) -> Iterator[Contender]:
    for contender in contenders:
        if contender.program is not None:
            if found := shutil.which(contender.program):
                print(f"{contender.name} at {found}")
                yield contender
            else:
                print(f"{contender.name} is left out; on Debian, install it with: apt-get install {contender.package}")
            continue
        try:
            print(f"{contender.name} {metadata.version(contender.package)}")
            yield contender
        except metadata.PackageNotFoundError:
            print(f'{contender.name} is left out; install it with: pip install -e ".[bench]"')


def _compare(
    benchmark: Benchmark, size: Size, contenders: Sequence[Contender], threads: int
) -> tuple[bool, dict[str, Measurement]]:
    """Print the table of one size. Returns whether all contenders gave the same answer, and their runs."""
    print(f"\n{size.name}, best of {size.repeats}")
    print(_ROW.format("", "mesh s", "solve s", "CPU s", "ratio", "peak MB", "answer", "").rstrip())
    runs: dict[str, Measurement] = {}
    agreed = True
    for contender in contenders:
        try:
            run = runs[contender.name] = measure(contender, size, benchmark.sizes[0], threads)
        except (BrokenExecutor, MemoryError):
            print(f"  {contender.name} did not finish; it may have run out of memory")
            return False, {}
        ours = runs[contenders[0].name]
        references = [ours.answer] if size.expected is None else [ours.answer, size.expected]
        wrong = [value for value in references if not abs(run.answer - value) <= benchmark.tolerance * abs(value)]
        agreed &= not wrong
        times = [f"{seconds:.3f}" for seconds in (run.mesh, run.solve, run.solve_cpu)]
        cells = [*times, f"{run.solve / ours.solve:.2f}", f"{run.peak:.0f}", f"{run.answer:.8g}"]
        print(
            _ROW.format(contender.name, *cells, f"DISAGREES with {wrong[0]:.8g}" if wrong else "").rstrip(), flush=True
        )
    for target, met in _targets(size, runs):
        print(f"  target: {target}: {'met' if met else 'MISSED'}")
    return agreed, runs


def _ratios(size: Size, runs: Mapping[str, Measurement]) -> Iterator[tuple[str, float, float]]:
    """Each peer that has a target, its time over timberfem's, and that target."""
    for peer, target in size.speed_targets.items():
        if peer in runs:
            yield peer, runs[peer].solve / next(iter(runs.values())).solve, target


def _targets(size: Size, runs: Mapping[str, Measurement]) -> Iterator[tuple[str, bool]]:
    ours = next(iter(runs.values()))
    for peer, ratio, target in _ratios(size, runs):
        yield f"{target:g} times as fast as {peer}", ratio >= target
    if size.memory_peer in runs:
        yield f"no more memory than {size.memory_peer}", ours.peak <= runs[size.memory_peer].peak


if __name__ == "__main__":
    sys.exit(main())

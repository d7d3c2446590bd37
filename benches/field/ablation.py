"""Runs the field's cases without each part of the search that they use, and prints what that adds to each kind's gap."""

import argparse
import itertools
import os
import statistics
from concurrent.futures import ThreadPoolExecutor

from field import Case, measure, parse, prepare, solve

# Each run without a part is held against the mean of so many times as many with all of them.
BASELINES = 4


def ablate(cases: list[Case], args: argparse.Namespace, pool: ThreadPoolExecutor) -> None:
    used: set[str] = set()

    def mean_gap(without: str, seed: int) -> float:
        runs = [solve(case, args, without=without, seed=seed) for case in cases]
        lines = (line for run in runs for line in run.errors.splitlines())
        used.update(line.removeprefix("part ") for line in lines if line.startswith("part "))
        return statistics.mean(measure(case, args, run)[0] for case, run in zip(cases, runs))

    for case in cases:
        prepare(case)
    baselines = list(pool.map(mean_gap, itertools.repeat(""), range(BASELINES * args.seeds)))
    baseline, noise = statistics.mean(baselines), statistics.stdev(baselines) / args.seeds**0.5
    print(f"{cases[0].kind}: a gap of {baseline:.2f}%, and each figure below varies by about {noise:.2f}", flush=True)
    parts = [it for it in args.without if used & set(it.split(","))] if args.without else sorted(used)
    gaps = {part: [pool.submit(mean_gap, part, seed) for seed in range(args.seeds)] for part in parts}
    rises = {part: statistics.mean(gap.result() for gap in own) - baseline for part, own in gaps.items()}
    for part in sorted(parts, key=lambda it: -rises[it]):
        print(f"  {rises[part]:+7.2f} {part}{' (missed)' * (rises[part] > 2 * noise)}", flush=True)
    prepare.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="the runs of each case without each part")
    parser.add_argument(
        "--without", action="append", metavar="PART,PART", help="try only without these, all at once; may be repeated"
    )
    args, cases = parse(parser, seconds=1, threads=1)
    if args.seeds < 1 or args.threads < 1:
        parser.error("it needs at least one seed and one thread")
    with ThreadPoolExecutor(max(1, len(os.sched_getaffinity(0)) // args.threads)) as pool:
        for kind in dict.fromkeys(case.kind for case in cases):
            ablate([case for case in cases if case.kind == kind], args, pool)


if __name__ == "__main__":
    main()

"""Runs the gallery's models on public instances, scores each plan, and prints its gap to the published cost."""

import argparse
import functools
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import applications
import assignment
import generated
import routing
import scheduling
from kind import Broken, Problem

HERE = Path(__file__).resolve().parent
SCRATCH = Path(tempfile.gettempdir()) / "decorum-field"
KINDS = routing.KINDS | scheduling.KINDS | assignment.KINDS | generated.KINDS | applications.KINDS
PEERS = dict.fromkeys(("loads", "windows", "prizes", "pickups"), "PyVRP") | dict.fromkeys(
    ("jobs", "flexible", "project", "agents"), "CP-SAT"
)
MEMORY_CAP = 8 << 30
GRACE = 0.5  # Seconds beyond the limit, for starting, printing and freeing memory.
MISS = 100.0  # The gap, in percent, at which a case counts when it has no valid plan on time. No gap counts for more.


@dataclass(frozen=True)
class Case:
    kind: str
    path: Path
    published: int


@dataclass
class Run:
    lines: list[tuple[float, str]] = field(default_factory=list)  # Each with the time at which it came.
    seconds: float = 0.0
    megabytes: int = 0
    status: int = 0
    errors: str = ""


def execute(command: list[str], seconds: float, without: str | None) -> Run:
    run, began = Run(), time.monotonic()
    environment = None if without is None else os.environ | {"DECORUM_WITHOUT": without}
    with tempfile.TemporaryFile("w+") as errors:
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment)
        resource.prlimit(child.pid, resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        watchdog = threading.Timer(2 * seconds + 20, child.kill)
        watchdog.start()
        run.lines = [(time.monotonic() - began, line) for line in child.stdout or []]
        errors.seek(0)
        run.errors = errors.read()
    watchdog.cancel()
    _, status, usage = os.wait4(child.pid, 0)
    run.status = child.returncode = os.waitstatus_to_exitcode(status)
    run.seconds, run.megabytes = time.monotonic() - began, usage.ru_maxrss >> 10
    return run


def judge(case: Case, problem: Problem, run: Run, seconds: float) -> int:
    """The cost of the last plan. A live kind has one plan without the late items, and one after each has come."""
    late = problem.get("late", [])
    if len(run.lines) != len(late) + 1:
        raise Broken(f"{len(run.lines)} plans in place of {len(late) + 1}")
    for arrived, (_, line) in enumerate(run.lines):
        answer = json.loads(line)
        cost = KINDS[case.kind].score(problem | {"late": late[arrived:]}, answer["plan"])
        if answer.get("cost", cost) != cost:
            raise Broken(f"it claims {answer['cost']} for a plan that costs {cost}")
    if answer.get("bound", 0) > min(cost, case.published):
        raise Broken(f"the bound {answer['bound']} is false")
    waits = [after - before for (before, _), (after, _) in zip(run.lines, run.lines[1:])]
    if max(waits, default=0) > seconds / 100 + 0.05:
        raise Broken(f"an edit took {max(waits):.2f} s")
    return cost


@functools.cache
def prepare(case: Case) -> tuple[Problem, Path]:
    """The problem, and the file that a program is given."""
    problem, given = KINDS[case.kind].read(case.path), SCRATCH / f"{case.kind}-{case.path.stem}.json"
    if case.kind in applications.KINDS:
        return problem, case.path
    given.write_text(json.dumps(problem))
    return problem, given


def solve(case: Case, args: argparse.Namespace, peer: bool = False, without: str | None = None, seed: int = 0) -> Run:
    given, limits = str(prepare(case)[1]), ["--seconds", str(args.seconds), "--threads", str(args.threads)]
    if case.kind not in applications.KINDS:
        program = [sys.executable, "-B", str(HERE / "peers.py")] if peer else [args.gallery, "--seed", str(seed)]
        return execute([*program, case.kind, given, *limits], args.seconds, without)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "plan.txt"
        run = execute(
            [f"target/release/examples/{case.kind}", given, "--out", str(out), *limits], args.seconds, without
        )
        run.lines = [(0.0, json.dumps({"plan": out.read_text()}))] if out.exists() else []
    return run


def measure(case: Case, args: argparse.Namespace, run: Run, peer: bool = False) -> tuple[float, str]:
    """The gap in percent, and a cell for the table."""
    used = f"{run.seconds:5.1f} s {run.megabytes:5} MB"
    if run.status or not run.lines:
        return MISS, f"{'NO PLAN':>21} {used}"
    try:
        cost = judge(case, prepare(case)[0], run, args.seconds)
    except (Broken, LookupError, TypeError, ValueError) as fault:
        return MISS, f"{'INVALID':>21} {used}: {fault}"
    gap = 100 * (cost - case.published) / case.published
    late = not peer and run.seconds > args.seconds + GRACE
    return MISS if late else min(gap, MISS), f"{cost:12} {gap:7.2f}% {used}{' LATE' * late}"


def peer_result(case: Case, args: argparse.Namespace) -> tuple[float, str]:
    kept = SCRATCH / f"peer-{case.kind}-{case.path.stem}-{args.seconds}-{args.threads}.json"
    if args.fresh or not kept.exists():
        kept.write_text(json.dumps(measure(case, args, solve(case, args, peer=True), peer=True)))
    gap, cell = json.loads(kept.read_text())
    return gap, cell


def parse(parser: argparse.ArgumentParser, seconds: float, threads: int) -> tuple[argparse.Namespace, list[Case]]:
    """Adds the options that say what to run and for how long, and gives the cases that they choose."""
    parser.add_argument("only", nargs="*", help="kinds, or names of files without their ending")
    parser.add_argument(
        "--data", type=Path, default=Path("data"), help="the folder of public instances (default: data)"
    )
    parser.add_argument("--seconds", type=float, default=seconds)
    parser.add_argument("--threads", type=int, default=threads)
    parser.add_argument("--cases", type=Path, default=HERE / "cases.txt")
    parser.add_argument("--gallery", default="target/release/examples/gallery")
    args = parser.parse_args()
    SCRATCH.mkdir(exist_ok=True)
    rows = (line.split() for line in args.cases.read_text().splitlines() if line.strip())
    data = str(args.data.resolve())
    cases = [Case(kind, args.cases.parent / path.replace("$DATA", data), int(cost)) for kind, path, cost in rows]
    cases = [case for case in cases if not args.only or {case.kind, case.path.stem} & set(args.only)]
    if not cases:
        raise SystemExit("no such case")
    for case in cases:
        if not case.path.exists():
            parser.error(f"no file {case.path}: see `--data` in README.md")
    return args, cases


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", action="store_true", help="run each kind's specialist too")
    parser.add_argument("--fresh", action="store_true", help="do not use the peers' kept results")
    args, cases = parse(parser, seconds=10, threads=2)
    ours, theirs, misses = defaultdict(list), defaultdict(list), 0
    for case in cases:
        gap, cell = measure(case, args, solve(case, args))
        prepare.cache_clear()
        ours[case.kind].append(gap)
        misses += any(word in cell for word in ("NO PLAN", "INVALID", "LATE"))
        if args.peers and case.kind in PEERS:
            gap, other = peer_result(case, args)
            theirs[case.kind].append(gap)
            cell = f"{cell:43} | {PEERS[case.kind]:6} {other}"
        print(f"{case.kind:12} {case.path.stem:14} {cell}", flush=True)
    for kind, gaps in ours.items():
        beside = f"  {PEERS[kind]} {statistics.mean(theirs[kind]):.2f}%" if theirs[kind] else ""
        print(f"mean {kind:12} {statistics.mean(gaps):7.2f}%{beside}")
    print(f"{misses} of {len(cases)} without a valid plan on time")
    sys.exit(misses > 0)


if __name__ == "__main__":
    main()

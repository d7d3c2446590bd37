"""Judges and times a solver that replays scenarios. See README.md."""

import argparse
import hashlib
import importlib
import json
import os
import random
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import fuzz
import live
import scenario
from arithmetic import Numbers
from crowds import Crowds
from judge import Wrong, expect, judge
from scenario import Answer, Step
from suite import GROUPS, Case
from workloads import contested

SCRATCH = Path(tempfile.gettempdir()) / "decorum-referee"
UNPROVED_MS = 200_000  # ten times the time limit


def without_rival(step: Step) -> Step:
    return {"solve": {key: it for key, it in step["solve"].items() if key != "rival"}} if "solve" in step else step


def replay(driver: str, steps: list[Step], name: str, seconds: float = 600) -> list[Answer]:
    """Runs the driver on a scenario and judges it; the scenario stays in SCRATCH."""
    path = SCRATCH / f"{name}.jsonl"
    scenario.write([without_rival(step) for step in steps], path)
    try:
        done = subprocess.run(
            [*shlex.split(driver), path], capture_output=True, text=True, timeout=seconds, check=False
        )
        expect(done.returncode == 0, f"exit status {done.returncode}: {done.stderr[:300].strip()}")
        answers = [json.loads(line) for line in done.stdout.splitlines()]
        judge(steps, answers, steady=True)
    except (Wrong, subprocess.TimeoutExpired, json.JSONDecodeError) as wrong:
        raise Wrong(f"{path}: {wrong}") from None
    return answers


def run_fuzz(driver: str, kinds: list[str], seeds: range, explain: bool, search: str = "learning") -> int:
    wrong = right = 0
    for kind in kinds:
        for seed in seeds:
            generator = (
                Numbers(seed) if kind == "numbers" else Crowds(seed) if kind == "crowds" else fuzz.Generator(kind, seed)
            )
            try:
                right += len(replay(driver, generator.scenario(explain, search), f"{kind}-{seed}", 10))
                (SCRATCH / f"{kind}-{seed}.jsonl").unlink()
            except Wrong as error:
                wrong += 1
                if wrong <= 5:
                    print(error)
    print(f"{right} right answers, {wrong} of {len(kinds) * len(seeds)} scenarios wrong")
    return int(wrong > 0)


def run_peer(peer: str, steps: list[Step]) -> list[Answer]:
    module = importlib.import_module(peer.split("-")[0])
    answers: list[Answer] = module.run(steps, peer) if peer.startswith("cpsat") else module.run(steps)
    judge(steps, answers)
    return answers


def peer_answers(peer: str, steps: list[Step], fresh: bool) -> list[Answer]:
    cache = SCRATCH / f"{peer}-{hashlib.sha256(json.dumps(steps).encode()).hexdigest()[:16]}.json"
    if fresh or not cache.exists():
        with ProcessPoolExecutor(1) as pool:  # toulbar2 keeps global state
            cache.write_text(json.dumps(pool.submit(run_peer, peer, steps).result()))
    answers: list[Answer] = json.loads(cache.read_text())
    return answers


def proved(answers: list[Answer]) -> bool:
    return all(answer["status"] in ("optimal", "infeasible", "consistent") for answer in answers)


def spent(answers: list[Answer]) -> float:
    """Milliseconds for the one question, or for all that follow the first."""
    return sum(float(answer["ms"]) for answer in answers[1:] or answers)


def cross_check(results: dict[str, list[Answer]]) -> None:
    """No solver may find a solution better than what another one has proved best."""
    for number, answers in enumerate(zip(*results.values()), 1):
        best = min((answer["cost"] for answer in answers if "cost" in answer), default=None)
        for solver, answer in zip(results, answers):
            if answer["status"] in ("optimal", "infeasible"):
                expect(
                    answer.get("cost") == best,
                    f"question {number}: {solver} proves {answer.get('cost')}, but {best} exists",
                )


def run_stress(driver: str, seeds: range) -> None:
    for seed in seeds:
        steps = fuzz.stress(seed)
        ours = replay(driver, steps, f"stress-{seed}")
        try:
            expect(proved(ours), "not all answers are proved")
            cross_check({"ours": ours, "cpsat": peer_answers("cpsat-lean", steps, False)})
        except Wrong as wrong:
            raise Wrong(f"{SCRATCH}/stress-{seed}.jsonl: {wrong}") from None
    print(f"{len(seeds)} scenarios agree with CP-SAT")


def describe(answers: list[Answer]) -> str:
    last = answers[-1]
    if len(answers) > 1:
        return f"{answers[0]['ms']:.1f} + {spent(answers):.1f} ms" + ("" if proved(answers) else " (not all proved)")
    cost = last.get("cost") or last["status"]
    shown = f"{len(last['relaxed'])} relaxed" if isinstance(cost, list) and len(cost) > 8 else cost
    return f"{shown} " + (f"in {last['ms']:.1f} ms" if proved(answers) else "unproved")


def figure(group: str, results: dict[str, list[Answer]]) -> float:
    """Higher is better, and 1 is a tie. Each group's measure is in README.md."""
    ours, peers = results["ours"], [answers for solver, answers in results.items() if solver != "ours"]
    if group == "anytime":
        best = min(int(answers[0]["cost"][0]) for answers in peers if "cost" in answers[0])
        return (best + 1) / (int(ours[0]["cost"][0]) + 1) if "cost" in ours[0] else 0.001
    if not peers:
        return ours[0]["ms"] / (spent(ours) / (len(ours) - 1)) if proved(ours) else 0.001
    return min(map(spent, peers)) / (spent(ours) + UNPROVED_MS * sum(not proved([answer]) for answer in ours))


def run_bench(driver: str | None, group: str, cases: list[Case], data: Path, fresh: bool) -> list[float]:
    figures = []
    for case in cases:
        steps = case.build(data)
        results = {peer: peer_answers(peer, steps, fresh) for peer in case.peers}
        if driver:
            results["ours"] = replay(driver, steps, case.name)
            figures.append(figure(group, results))
        cross_check(results)
        if driver and group == "growth":
            cross_check(results | {"cpsat on the contested part": peer_answers("cpsat-lean", contested(steps), fresh)})
        cells = "; ".join(f"{solver} {describe(answers)}" for solver, answers in results.items())
        print(f"{case.name:20} {f'{figures[-1]:8.2f}x' if driver else ''} {cells}", flush=True)
    if figures:
        print(f"{group}: geometric mean {statistics.geometric_mean(figures):.2f}x, worst {min(figures):.2f}x")
    return figures


def run_threads(driver: str, data: Path) -> None:
    """The search's path moves a single run by a factor of two, so each case is stated in several orders."""
    cases = {case.name: case for group in GROUPS.values() for case in group}
    for name, orders in {"ft10": 12, "scen09-weights": 12, "nurse3": 4, "duplex-sub0": 4}.items():
        steps = cases[name].build(data)
        first_question = next(place for place, step in enumerate(steps) if "solve" in step)
        variables, constraints = ([step for step in steps[:first_question] if key in step] for key in ("var", "add"))
        runs: dict[int, list[list[Answer]]] = {1: [], 2: []}
        for order in range(orders):
            random.Random(order).shuffle(constraints)
            shuffled = variables + constraints + steps[first_question:]
            for threads, results in runs.items():
                results.append(replay(f"{driver} --threads {threads}", shuffled, f"{name}-shuffled"))
        cells = (
            f"{statistics.geometric_mean(map(spent, results)):.0f} ms on {threads}, {sum(map(proved, results))} proved"
            for threads, results in runs.items()
        )
        print(f"{name:20} {orders} orders: {'; '.join(cells)}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="referee", description=__doc__)
    parser.add_argument("--driver", default="target/release/examples/replay", help="a command, perhaps with options")
    commands = parser.add_subparsers(dest="command", required=True)
    fuzzing = commands.add_parser("fuzz", help="random small scenarios against exhaustive search")
    fuzzing.add_argument("kinds", nargs="+", choices=fuzz.KINDS)
    fuzzing.add_argument("--seed", type=int, default=0)
    fuzzing.add_argument("--count", type=int, default=300)
    fuzzing.add_argument("--explain", action="store_true", help="judge explanations too")
    fuzzing.add_argument("--search", choices=["learning", "dynamic_backtracking"], default="learning")
    stress = commands.add_parser("stress", help="random mid-sized scenarios against CP-SAT")
    stress.add_argument("--seed", type=int, default=0)
    stress.add_argument("--count", type=int, default=50)
    commands.add_parser("check", help="judge scenario files").add_argument("files", nargs="+", type=Path)
    commands.add_parser("live", help="large problems under disturbances, against greedy rules")
    commands.add_parser("rounds", help="the routing cases of `live` after 10 s, against ruin and recreate")
    commands.add_parser("moves", help="local search's moves per second on the families of `live`, at two sizes")
    bench = commands.add_parser("bench", help="time one group beside the peers")
    bench.add_argument("group", choices=GROUPS)
    bench.add_argument("names", nargs="*", help="only these cases")
    bench.add_argument("--data", type=Path, default=Path("data"), help="the folder of public instances (default: data)")
    bench.add_argument("--fresh", action="store_true", help="run the peers again, not from the cache")
    bench.add_argument("--peers-only", action="store_true")
    surveying = commands.add_parser("survey", help="MiniZinc models on the example `flatzinc`, beside CP-SAT")
    surveying.add_argument("names", nargs="*", help="only these cases")
    surveying.add_argument("--data", type=Path, default=Path("data"), help="as for `bench`")
    surveying.add_argument("--fresh", action="store_true", help="run CP-SAT again, not from the cache")
    threads = commands.add_parser("threads", help="the time to a proof on one thread and on two")
    threads.add_argument("--data", type=Path, default=Path("data"), help="as for `bench`")
    args = parser.parse_args()
    SCRATCH.mkdir(exist_ok=True)
    if args.command == "survey":
        solver = Path(shlex.split(args.driver)[0]).with_name("flatzinc")
        if not shutil.which("minizinc") or not os.access(solver, os.X_OK) or not (args.data / "minizinc").is_dir():
            parser.error(f"the survey needs `minizinc`, {solver} and the folder {args.data / 'minizinc'}")
        return int(importlib.import_module("survey").run(str(solver), args.data / "minizinc", args.names, args.fresh))
    driver = None if getattr(args, "peers_only", False) else args.driver
    if driver and not os.access(shlex.split(driver)[0], os.X_OK):
        parser.error(f"no driver at {driver}: run `cargo build --release --example replay`")
    try:
        if args.command == "fuzz":
            return run_fuzz(
                args.driver, args.kinds, range(args.seed, args.seed + args.count), args.explain, args.search
            )
        if args.command == "live":
            return live.run(lambda steps, name: replay(args.driver, steps, name))
        if args.command == "rounds":
            return live.run_rounds(lambda steps, name: replay(args.driver, steps, name))
        if args.command == "moves":
            live.run_moves(args.driver, SCRATCH / "moves.jsonl")
        if args.command == "threads":
            run_threads(args.driver, args.data)
        if args.command == "stress":
            run_stress(args.driver, range(args.seed, args.seed + args.count))
        if args.command == "bench":
            if unknown := set(args.names) - {case.name for case in GROUPS[args.group]}:
                parser.error(f"no case {min(unknown)} in {args.group}")
            cases = [case for case in GROUPS[args.group] if case.name in (args.names or [case.name])]
            run_bench(driver, args.group, cases, args.data, args.fresh)
        for path in getattr(args, "files", []):
            print(f"{path.name}: {len(replay(args.driver, scenario.read(path), path.stem))} answers hold")
    except Wrong as wrong:
        print(f"WRONG: {wrong}")
        return 1
    except FileNotFoundError as missing:
        parser.error(f"no file {missing.filename}" + (": see `--data` in README.md" if "data" in args else ""))
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Runs models that other people wrote beside CP-SAT, and checks every solution. See README.md."""

import hashlib
import json
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import flatzinc
import survey_peer
from scenario import Answer

HERE = Path(__file__).resolve().parent
SCRATCH = Path(tempfile.gettempdir()) / "decorum-survey"
PROVED = ("optimal", "infeasible")
SECONDS, THREADS = 10, 2
FLOOR_MS = 100  # shorter times count as this


def flatten(folder: Path) -> Path:
    target = SCRATCH / f"{folder.name}.fzn"
    if not target.exists():
        files = sorted([*folder.glob("*.mzn"), *folder.glob("*.dzn")])
        solver = SCRATCH / "survey.msc"
        solver.write_text(
            json.dumps(
                {
                    "id": "survey",
                    "name": "survey",
                    "version": "1",
                    "mznlib": str(HERE / "mznlib"),
                    "executable": sys.executable,
                }
            )
        )
        command: list[str | Path] = ["minizinc", "-c", "--solver", solver, "--no-output-ozn", "--fzn", target, *files]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        if done.returncode:
            target.unlink(missing_ok=True)
            raise flatzinc.Unsupported(done.stderr[-300:])
    return target


def through_flatzinc(driver: str, model: flatzinc.Model, path: Path) -> Answer:
    """Asks for every variable, so that each constraint can be checked. The time is the whole process's."""
    text = re.sub(r" *:: *output_(var|array\(.*?\))", "", path.read_text())
    shown = path.with_suffix(".all.fzn")
    shown.write_text(re.sub(r"(?m)^(var [^:]*: *\w+)", r"\1 :: output_var", text))
    start = time.perf_counter()
    output = output_of([driver, "-f", "-p", str(THREADS), "-t", str(SECONDS * 1000), str(shown)])
    answer: Answer = {
        "status": "infeasible" if "=====UNSATISFIABLE=====" in output else "unknown",
        "ms": (time.perf_counter() - start) * 1000,
    }
    if "----------" in output:
        pairs = re.findall(r"(\w+) *= *([\w-]+);", output.split("----------")[-2])
        answer["cost"] = model.cost({name: int({"true": "1", "false": "0"}.get(text, text)) for name, text in pairs})
        answer["status"] = "optimal" if "==========" in output or model.goal == "satisfy" else "feasible"
    return answer


def output_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=3 * SECONDS + 10, check=False)
    if done.returncode:
        raise ValueError(f"exit status {done.returncode}: {done.stderr[-200:].strip()}")
    return done.stdout


def verdict(ours: Answer, theirs: Answer) -> str:
    """By having an answer, then by cost, then by proof, then by time with a factor of two as a tie."""
    for a, b in ((ours, theirs), (theirs, ours)):
        if a["status"] in PROVED and "cost" in b and b["cost"] < a.get("cost", float("inf")):
            raise ValueError(f"{a} is contradicted by {b}")
    ranks = [(it["status"] == "unknown", it.get("cost", 0), it["status"] not in PROVED) for it in (ours, theirs)]
    if ranks[0] != ranks[1]:
        return "win" if ranks[0] < ranks[1] else "loss"
    ratio = max(theirs["ms"], FLOOR_MS) / max(ours["ms"], FLOOR_MS) if ours["status"] in PROVED else 1
    return "win" if ratio > 2 else "loss" if ratio < 0.5 else "tie"


def describe(answer: Answer) -> str:
    cost = answer.get("cost", answer["status"])
    return f"{cost} in {answer['ms']:.0f} ms" if answer["status"] in PROVED else f"{cost} unproved"


def run(driver: str, data: Path, names: list[str], fresh: bool) -> int:
    SCRATCH.mkdir(exist_ok=True)
    tally: Counter[str] = Counter()
    for folder in sorted(it for it in data.iterdir() if it.is_dir() and it.name in (names or [it.name])):
        path = flatten(folder)
        model = flatzinc.read(path)
        cache = SCRATCH / f"{folder.name}-{SECONDS}-{hashlib.sha256(path.read_bytes()).hexdigest()[:12]}.json"
        if fresh or not cache.exists():
            cache.write_text(json.dumps(survey_peer.solve(model, SECONDS)))
        theirs = json.loads(cache.read_text())
        try:
            ours = through_flatzinc(driver, model, path)
            outcome, shown = verdict(ours, theirs), describe(ours)
            tally["unanswered"] += ours["status"] == "unknown" != theirs["status"]
        except (ValueError, KeyError, subprocess.TimeoutExpired) as fault:
            outcome, shown = "fault", repr(fault)[:300]
        tally[outcome] += 1
        print(f"{folder.name:22} {outcome:5} ours {shown}; cpsat {describe(theirs)}", flush=True)
    print("{win} wins, {tie} ties, {loss} losses ({unanswered} without an answer), {fault} faults".format_map(tally))
    return int(tally["fault"] > 0)

#!/usr/bin/env python3
"""Has the z3 and cvc5 commands read every exported obligation of specs/. Neither may contradict induct."""

import collections
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SPECS = Path(__file__).resolve().parent.parent / "specs"
SOLVERS = {"z3": ["z3", "-t:150"], "cvc5": ["cvc5", "--tlimit-per=150", "--finite-model-find"]}
OPPOSITE = {"proved": "sat", "refuted": "unsat"}


def exported(induct: str, spec: Path, directory: Path) -> list[tuple[Path, str]]:
    """Each obligation's script, with our verdict."""
    subprocess.run([induct, "export", spec, "--smt2", directory], check=True, stdout=subprocess.DEVNULL)
    report = json.loads(
        subprocess.run([induct, "check", "--json", "--no-cache", spec], capture_output=True, check=False).stdout
    )
    return list(zip(sorted(directory.iterdir()), (it["verdict"] for it in report["obligations"]), strict=True))


def judge(solver: str, script: Path, verdict: str) -> str:
    try:
        done = subprocess.run([*SOLVERS[solver], script], capture_output=True, text=True, check=False, timeout=1)
    except subprocess.TimeoutExpired:
        # cvc5 can ignore its own limit for many minutes.
        return "undecided"
    answer = done.stdout.strip()
    if answer in ("unknown", "timeout"):
        return "undecided"
    if answer in ("sat", "unsat") and answer != OPPOSITE.get(verdict):
        return "agreed"
    print(f"{solver} on {script.parent.name}/{script.name}, which is {verdict}: {answer} {done.stderr}")
    return "failed"


def main(induct: str) -> int:
    specs = sorted(path for path in SPECS.rglob("*") if path.suffix in (".pyv", ".ivy"))
    # A lasso refutes a claim, and says nothing of any one obligation.
    specs = [spec for spec in specs if spec.parent != SPECS / "liveness" / "broken"]
    with tempfile.TemporaryDirectory() as directory, ThreadPoolExecutor(os.cpu_count()) as pool:
        folders = [Path(directory, "-".join(spec.relative_to(SPECS).parts)) for spec in specs]
        scripts = [pair for spec, folder in zip(specs, folders, strict=True) for pair in exported(induct, spec, folder)]
        jobs = [(solver, pool.submit(judge, solver, *pair)) for solver in SOLVERS for pair in scripts]
        tally = collections.Counter((solver, job.result()) for solver, job in jobs)
    print(f"{len(scripts)} obligations:", ", ".join(f"{it[0]} {count} {it[1]}" for it, count in sorted(tally.items())))
    return int(any(tally[solver, "failed"] > 0 or tally[solver, "agreed"] == 0 for solver in SOLVERS))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))

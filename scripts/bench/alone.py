"""Benchmarks that need no peer."""

import itertools
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from measure import ROOT, Setting, row, short

SPECS = ROOT / "specs"


def specs(setting: Setting) -> None:
    """The median of three runs."""
    groups = {name: [SPECS / f"{name}.pyv"] for name in ("chord", "lamport_mutex", "chord_zave", "cloud_sync")}
    row("spec", "seconds", "exit status")
    for name, files in (groups | {"broadcast": sorted(SPECS.glob("broadcast/*.ta"))}).items():
        runs = [setting.induct("check", *files) for _ in range(3)]
        row(name, statistics.median(it.seconds for it in runs), max(it.status for it in runs))


def session(setting: Setting) -> None:
    """How long each command of the Chord script takes."""
    script = ["--script", str(SPECS / "sessions/chord.txt"), "--no-cache"]
    command = [str(setting.binary), "session", str(SPECS / "chord_first_guess.pyv"), *script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        starts = [(line[2:].strip(), time.perf_counter()) for line in child.stdout or [] if line.startswith("> ")]
    row("command", "seconds")
    for (name, start), (_, end) in itertools.pairwise(starts):
        row(name, end - start)


def pipeline(actions: int, conjectures: int) -> str:
    """Every action changes what every conjecture is about, so that no obligation is skipped."""
    lines = ["sort node", "mutable relation done(node)", "init !done(N)"]
    for number in range(conjectures):
        lines += [f"immutable relation fit{number}(node)", f"axiom ready(N) -> fit{number}(N)"]
        lines += [f"invariant done(N) -> fit{number}(N)"]
    for number in range(actions):
        lines += [f"immutable relation turn{number}(node)", f"transition act{number}(n: node) modifies done"]
        lines += [f"  ready(n) & (new(done(N)) <-> done(N) | N = n & turn{number}(n))"]
    return "\n".join(["immutable relation ready(node)", *lines])


def scaling(setting: Setting) -> None:
    row("actions", "conjectures", "obligations", "seconds", "ms for each")
    with tempfile.TemporaryDirectory() as directory:
        for actions, conjectures in ((20, 20), (200, 20), (20, 200)):
            path = Path(directory, "pipeline.pyv")
            path.write_text(pipeline(actions, conjectures))
            done = min((setting.induct("check", "--json", path) for _ in range(3)), key=lambda it: it.seconds)
            count = len(json.loads(done.output)["obligations"])
            row(
                actions, conjectures, count, done.seconds, 1000 * done.seconds / count if done.status == 0 else "failed"
            )


def recheck(setting: Setting) -> None:
    original = (setting.corpus / "mypyvy/raft_epr.pyv").read_text()
    # A consequence of the file's own conjectures that several actions touch.
    added = "\ninvariant committed(I, V) -> index_le(I, commit_index)\n"
    with tempfile.TemporaryDirectory() as directory:
        path, cache = Path(directory, "raft.pyv"), Path(directory, "cache")
        row("run", "seconds", "exit status")
        for name, text in (("cold", original), ("one conjecture added", original + added)):
            path.write_text(text)
            done = setting.cached(cache, "check", path)
            row(name, done.seconds, done.status)


def hard(setting: Setting) -> None:
    five_seeds(setting, setting.files("hard"))


def five_seeds(setting: Setting, files: list[Path]) -> None:
    """A run that does not prove the file shows as a dash."""
    row("file", *(f"seed {seed}" for seed in range(5)))
    for path in files:
        runs = (setting.induct("check", path, "--seed", str(seed), limit=setting.limit(20)) for seed in range(5))
        row(short(path), *(it.seconds if it.status == 0 else "-" for it in runs))


def steady(setting: Setting) -> None:
    five_seeds(setting, setting.real_proofs())


def large(setting: Setting) -> None:
    row("file", "seconds", "MiB", "last line")
    for path in setting.files("large"):
        done = setting.induct("check", path, limit=setting.limit(600))
        row(short(path), done.seconds, round(done.megabytes), done.output.splitlines()[-1].split(": ", 1)[-1])


def memory(setting: Setting) -> None:
    files = setting.files("ivybench", "mypyvy", "traps", "hard", "open", "modular", "advanced", "threshold")
    runs = [(setting.induct("check", path, limit=setting.limit(10)), path) for path in files]
    row("file", "peak (MiB)")
    for done, path in sorted(runs, key=lambda it: -it[0].megabytes)[:5]:
        row(short(path), round(done.megabytes))
    row("file", "seconds")
    for done, path in sorted(runs, key=lambda it: -it[0].seconds)[:15]:
        row(short(path), done.seconds)

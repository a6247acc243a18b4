"""Inference with no hints. A peer that is on PATH checks each output."""

import json
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import ROOT, Setting, row, run, short
from peers import checkout

PEER_SECONDS = 30
HARD = (
    "multi_paxos_epr stoppable_paxos_epr fast_paxos_epr bosco_3t_safety"
    " cache block_cache_system vertical_paxos_epr raft_epr"
)
KEPT = "safety|sort|immutable|mutable|derived|axiom|init|transition|include|(?:onestate |twostate )?definition"
LEFT_OUT = "invariant|layer|sat|unsat|theorem|automaton|zerostate|onestate|twostate"


def without_proof(text: str) -> str:
    """A mypyvy file without its lemmas, and without the definitions that only they use."""
    parts = re.split(rf"(?m)^(?=(?:{KEPT}|{LEFT_OUT})\b)", re.sub(r"#.*", "", text))
    parts = [part for part in parts if re.match(KEPT, part)]
    for position in reversed(range(len(parts))):
        defined = re.match(r"(?:\w+ )?definition (\w+)", parts[position])
        others = "".join(parts[:position] + parts[position + 1 :])
        if defined and not re.search(rf"\b{defined[1]}\b", others):
            del parts[position]
    return "".join(parts)


def without_temporal_proofs(text: str) -> str:
    """An Ivy file without the `proof { ... }` of each temporal property. Its invariants for safety stay."""
    language, _, rest = text.partition("\n")
    kept, rest = language + "\n", re.sub(r"#.*", "", rest)
    while found := re.search(r"(?s)\btemporal property\b.*?(\bproof\s*\{)", rest):
        depth, end = 1, found.end()
        while depth:
            depth += {"{": 1, "}": -1}.get(rest[end], 0)
            end += 1
        kept, rest = kept + rest[: found.start(1)], rest[end:]
    return kept + rest


def without_ranks(text: str) -> str:
    """A mypyvy file without the proofs of its liveness claims."""
    return re.sub(r"(?ms)^(liveness [^{]*?) \{\n.*?^\}", r"\1", text)


def without_any_lemma(path: Path) -> str:
    """The Ivy files have none to begin with."""
    return without_proof(path.read_text()) if path.suffix == ".pyv" else path.read_text()


def without_any_rank(path: Path) -> str:
    return (without_ranks if path.suffix == ".pyv" else without_temporal_proofs)(path.read_text())


def peer_verdict(output: Path) -> str:
    program, *args = ("ivy_check", "complete=fo") if output.suffix == ".ivy" else ("mypyvy", "verify")
    peer = shutil.which(program)
    # mypyvy has no library of theories, and no liveness.
    if not peer or (program == "mypyvy" and re.search(r"(?m)^(include|liveness) ", output.read_text())):
        return ""
    status = run([peer, *args, output], PEER_SECONDS, cwd=output.parent).status
    return "accepts" if status == 0 else f"no answer in {PEER_SECONDS} s" if status < 0 else "REJECTS"


def table(setting: Setting, files: list[Path], limit: float, strip: Callable[[Path], str] = without_any_lemma) -> None:
    solved = 0
    row("file", "seconds", "CPU seconds", "lemmas", "peak (MiB)", "peer")
    with tempfile.TemporaryDirectory() as directory:
        for path in setting.chosen(files):
            source = Path(directory, path.name)
            source.write_text(strip(path))
            output = Path(directory, f"out{path.suffix}")
            done = setting.induct("infer", "--json", source, "--output", output, limit=setting.limit(limit))
            lemmas, verdict = "unsolved", ""
            if done.status == 0:
                lemmas, verdict = str(len(json.loads(done.output)["inferred"])), peer_verdict(output)
                solved += 1
            row(short(path), done.seconds, done.cpu_seconds, lemmas, round(done.megabytes), verdict)
    print(f"{solved} solved")


def ivybench(setting: Setting) -> None:
    table(setting, sorted(setting.corpus.glob("ivybench/*/*.ivy")), 120)


def duoai(setting: Setting) -> None:
    table(setting, sorted(checkout("DuoAI.py", "protocols").glob("*/*.ivy")), 120)


def hard(setting: Setting) -> None:
    own = [ROOT / f"specs/{name}.pyv" for name in ("chord", "lamport_mutex")]
    table(setting, own + [setting.corpus / f"mypyvy/{name}.pyv" for name in HARD.split()], 300)


def ranks(setting: Setting) -> None:
    own = sorted(ROOT.glob("specs/liveness/*.pyv"))
    table(setting, own + setting.files("liveness", verdict="proved"), 120, without_any_rank)

"""induct and a peer, one after the other on each file."""

import contextlib
import dataclasses
import itertools
import re
import statistics
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from measure import Command, Run, Setting, find, row, run, short

# flyvy's copies of mypyvy's examples that have other names.
FLYVY_NAMES = {"ring_leader_election": "ring_id", "firewall_ae": "firewall", "raft_epr": "raft"}


def compare(pairs: Iterable[tuple[Path, Run, Run]], answered: Callable[[Run], bool]) -> None:
    """The mean is over the files that both answer."""
    row("file", "induct (s)", "peer (s)", "ratio")
    ratios = []
    for path, ours, theirs in pairs:
        both = ours.status in (0, 1) and answered(theirs)
        if both:
            ratios.append((theirs.seconds / ours.seconds, short(path)))
        lacking = "induct has no answer" if answered(theirs) else "the peer has no answer"
        row(short(path), ours.seconds, theirs.seconds, f"{ratios[-1][0]:.1f}" if both else lacking)
    if ratios:
        mean = statistics.geometric_mean(ratio for ratio, _ in ratios)
        worst = ", ".join(f"{name} {ratio:.1f}" for ratio, name in sorted(ratios)[:3])
        print(f"geometric mean {mean:.1f} over {len(ratios)} files; worst: {worst}")


def checkout(program: str, marker: str) -> Path:
    """The peer's own copies of the protocols are in the checkout that it was built in."""
    for directory in find(program).resolve().parents:
        if (directory / marker).is_dir():
            return directory / marker
    raise FileNotFoundError(f"{program} does not lead to a checkout with {marker}")


class PythonPeer:
    """Runs a peer from byte code, as after `pip install`. Compiling its source can take most of a short run."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.byte_code = scratch / "byte-code"
        # With a prefix Python keeps the byte code of every module here, even if the peer's own directory is read-only.
        self.env = {"PYTHONPYCACHEPREFIX": str(self.byte_code), "PYTHONDONTWRITEBYTECODE": ""}

    def run(self, command: Command, limit: float, cwd: Path | None = None) -> Run:
        return run(command, limit, cwd or self.scratch, self.env)

    def warm(self, command: Command, limit: float, cwd: Path | None = None) -> None:
        """The first run compiles the modules and writes the parser's tables, and the second compiles those."""
        for _ in range(2):
            self.run(command, limit, cwd)
        if not any(self.byte_code.rglob("*.pyc")):
            raise FileNotFoundError(f"{command[0]} left no byte code, so its times would be too long")


@contextlib.contextmanager
def python_peer() -> Iterator[PythonPeer]:
    with tempfile.TemporaryDirectory() as scratch:
        yield PythonPeer(Path(scratch))


def mypyvy(setting: Setting) -> None:
    peer, limit, files = find("mypyvy"), setting.limit(60), setting.files("mypyvy")
    with python_peer() as python:
        if files:
            python.warm([peer, "verify", min(files, key=lambda path: path.stat().st_size)], limit)
        pairs = (
            (path, setting.induct("check", path, limit=limit), python.run([peer, "verify", path], limit))
            for path in files
        )
        compare(pairs, lambda it: it.status in (0, 1))


def ivy(setting: Setting) -> None:
    against_ivy(setting, setting.files("ivybench"))


def wild(setting: Setting) -> None:
    against_ivy(setting, setting.real_proofs())


def liveness(setting: Setting) -> None:
    against_ivy(setting, setting.files("liveness", verdict="proved"))


def against_ivy(setting: Setting, files: list[Path]) -> None:
    peer, limit = find("ivy_check"), setting.limit(60)
    with python_peer() as python:

        def start_up(version: str) -> float:
            """Warms Ivy, which builds its parser's tables again when the version of the language changes."""
            trivial = python.scratch / "trivial.ivy"
            trivial.write_text(f"#lang {version}\ntype t\nindividual c : t\nconjecture c = c\n")
            python.warm([peer, trivial], limit)
            return python.run([peer, trivial], limit).seconds

        def pairs() -> Iterable[tuple[Path, Run, Run]]:
            usual = start_up("ivy1.7")
            for version, paths in itertools.groupby(sorted(files, key=language), key=language):
                # For any version but its own, Ivy may build the tables in every run. That time is not held against it.
                building = 0.0 if version == "ivy1.7" else max(0.0, start_up(version) - usual)
                if version == "ivy1.7":
                    start_up(version)
                for path in paths:
                    ours = setting.induct("check", path, limit=limit)
                    # Ivy looks for includes in the working directory.
                    theirs = python.run([peer, "complete=fo", path], limit, path.parent)
                    seconds = max(theirs.seconds - building, min(theirs.seconds, usual))
                    yield path, ours, dataclasses.replace(theirs, seconds=seconds)

        compare(pairs(), lambda it: bool(re.search(r"^OK$|failed checks", it.output, re.MULTILINE)))


def language(path: Path) -> str:
    return str(re.findall(r"#lang (\S+)", path.read_text())[0])


def flyvy(setting: Setting) -> None:
    peer, limit = find("temporal-verifier"), setting.limit(30)
    examples = checkout("temporal-verifier", "temporal-verifier/examples/fol")
    originals = [path for path in setting.files("mypyvy", "hard") if path.parent.name != "misc"]
    copies = [(path, examples / f"{FLYVY_NAMES.get(path.stem, path.stem)}.fly") for path in originals]
    pairs = (
        (path, setting.induct("check", path, limit=limit), run([peer, "verify", copy], limit))
        for path, copy in copies
        if copy.exists()
    )
    compare(pairs, lambda it: it.status == 0)


def taco(setting: Setting) -> None:
    """induct checks liveness too, which TACO skips."""
    peer, limit = find("taco-cli"), setting.limit(30)
    copies = {
        (group.name, path.name): path
        for group in checkout("taco-cli", "benchmarks/TACO").iterdir()
        for path in group.rglob("*.ta")
        if "promela" not in str(path)
    }
    pairs = (
        (path, setting.induct("check", path, limit=limit), run([peer, "check", copy], limit))
        for path in setting.files("threshold")
        if (copy := copies.get((path.parent.name, path.name)))
    )
    compare(pairs, lambda it: "The protocol is" in it.output)


def duoai(setting: Setting) -> None:
    """Both get DuoAI's copies of the protocols."""
    protocols, limit = checkout("DuoAI.py", "protocols"), setting.limit(120)
    files = setting.chosen(sorted(protocols.glob("*/*.ivy")))
    with python_peer() as python:

        def command(path: Path) -> Command:
            return ["python", "DuoAI.py", path.stem]

        if files:
            python.warm(command(min(files, key=lambda path: path.stat().st_size)), limit, protocols.parent)
        pairs = (
            (path, setting.induct("infer", path, limit=limit), python.run(command(path), limit, protocols.parent))
            for path in files
        )
        compare(pairs, lambda it: it.status == 0 and "written to outputs" in it.output)

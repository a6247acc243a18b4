"""Timing whole processes."""

import contextlib
import csv
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    status: int
    megabytes: float
    output: str
    cpu_seconds: float


@dataclass(frozen=True)
class Setting:
    binary: Path
    corpus: Path
    timeout: float | None
    only: str

    def limit(self, usual: float) -> float:
        return self.timeout or usual

    def real_proofs(self) -> list[Path]:
        """The proved files of other people's projects, without those that have no obligation."""
        files = self.files("wild", verdict="proved")
        return [path for path in files if "nothing to prove" not in self.induct("check", path, limit=1).output]

    def files(self, *sets: str, verdict: str | None = None) -> list[Path]:
        with (self.corpus / "expected.tsv").open() as table:
            rows = [row for row in csv.DictReader(table, delimiter="\t") if row["set"] in sets]
        return self.chosen([self.corpus / row["file"] for row in rows if verdict in (None, row["verdict"])])

    def chosen(self, paths: list[Path]) -> list[Path]:
        return [path for path in paths if re.search(self.only, str(path))]

    def induct(self, *args: str | Path, limit: float = 60) -> Run:
        """A run with a cold cache, which it fills as it would for a user."""
        with tempfile.TemporaryDirectory() as cache:
            return self.cached(Path(cache), *args, limit=limit)

    def cached(self, cache: Path, *args: str | Path, limit: float = 60) -> Run:
        return run([self.binary, *args, "--timeout", str(limit)], limit + 10, env={"INDUCT_CACHE_DIR": str(cache)})


def run(command: Command, limit: float, cwd: Path | None = None, env: dict[str, str] | None = None) -> Run:
    """Its children are ended with it. The status is negative if it was ended at the limit."""
    with tempfile.TemporaryFile() as output:
        environment = os.environ | (env or {})
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=output, cwd=cwd, env=environment, process_group=0)

        def end() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        timer = threading.Timer(limit, end)
        timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        finally:
            timer.cancel()
            end()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
        return Run(seconds, child.returncode, usage.ru_maxrss / 1024, text, usage.ru_utime + usage.ru_stime)


def find(program: str) -> Path:
    found = shutil.which(program)
    if not found:
        raise FileNotFoundError(f"{program} is not on PATH")
    return Path(found)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def short(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"

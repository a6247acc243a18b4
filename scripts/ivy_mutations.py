#!/usr/bin/env python3
"""Delete single guards and invariants from proved Ivy files, and check that induct never proves what Ivy refutes.

Needs `ivy_check` on PATH. Exits with 1 if induct proves a mutant that Ivy refutes, or crashes on one.
"""

import argparse
import csv
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

NOT_CODE = re.compile(r"#[^\n]*|<<<.*?>>>", re.DOTALL)
GUARD = re.compile(
    r"\b(?:(?:assume|require|assert|ensure|invariant|conjecture)\b(?:\s*\[[^\]]*\])?"
    r"|(?:^|(?<=[;{}]))\s*if\b(?!\s*(?:some\b|\*)))",
    re.MULTILINE,
)
CONTINUES = ("&", "|", "->", "=", ",", ".", "+", "<", ">", "~")


@dataclass(frozen=True)
class Mutant:
    """A file with the formula between two offsets replaced by `true`."""

    path: Path
    start: int
    end: int

    def text(self) -> str:
        original = read(self.path)
        return f"{original[: self.start]} true {original[self.end :]}"

    def __str__(self) -> str:
        line = read(self.path).count("\n", 0, self.start) + 1
        return f"{self.path}:{line}"


def read(path: Path) -> str:
    return path.read_text(encoding="latin-1")


def formula_end(code: str, start: int) -> int:
    """A formula ends at a brace or semicolon, or with a line that no operator or bracket carries on."""
    depth = 0
    for offset in range(start, len(code)):
        character = code[offset]
        depth += (character == "(") - (character == ")")
        if character in ";{}":
            return offset
        if character == "\n" and depth == 0:
            before, after = code[start:offset].strip(), code[offset:].lstrip()
            is_open = before.endswith(CONTINUES) and not before.endswith("...")
            is_continued = after.startswith(CONTINUES) and not after.startswith("...")
            if before and not is_open and not is_continued:
                return offset
    return len(code)


def mutants_of(path: Path) -> list[Mutant]:
    code = NOT_CODE.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), read(path))
    spans = [(guard.end(), formula_end(code, guard.end())) for guard in GUARD.finditer(code)]
    return [Mutant(path, start, end) for start, end in spans if code[start:end].strip() != "true"]


def induct_verdict(binary: Path, file: Path, timeout: float) -> str:
    command = [str(binary), "check", str(file), "--json", "--no-cache", "--timeout", str(timeout)]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    try:
        return str(json.loads(output)["verdict"])
    except json.JSONDecodeError:
        return "crashed"


def ivy_verdict(ivy_check: str, file: Path, timeout: float) -> str:
    command = [ivy_check, "complete=fo", file.name]
    try:
        run = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, timeout=timeout, check=False)
    except subprocess.TimeoutExpired:
        return "unanswered"
    if "FAIL" in run.stdout:
        return "refuted"
    return "proved" if run.returncode == 0 else "unanswered"


def proved_files(corpus: Path) -> Iterator[Path]:
    with (corpus / "expected.tsv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if (row["set"], row["verdict"], row["source"]) == ("modular", "proved", "ivy"):
                yield corpus / row["file"]


def choose(files: list[Path], count: int, seed: int) -> list[Mutant]:
    """Takes from each file in turn, so that the large ones do not crowd out the rest."""
    generator = random.Random(seed)
    shuffled = [generator.sample(mutants, len(mutants)) for mutants in map(mutants_of, files)]
    return [mutant for turn in zip_longest(*shuffled) for mutant in turn if mutant][:count]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("induct", type=Path, help="the induct binary")
    parser.add_argument("corpus", type=Path, help="the directory that holds expected.tsv")
    parser.add_argument("--count", type=int, default=300, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=5, help="seconds for induct on one file")
    parser.add_argument("--ivy-timeout", type=float, default=30, help="seconds for ivy_check on one file")
    args = parser.parse_args()
    ivy_check = shutil.which("ivy_check")
    if ivy_check is None:
        parser.error("ivy_check is not on PATH")
    binary = args.induct.resolve()

    files = [path for path in proved_files(args.corpus) if induct_verdict(binary, path, args.timeout) == "proved"]
    mutants = choose(files, args.count, args.seed)
    tally: Counter[str] = Counter()
    for mutant in mutants:
        with tempfile.TemporaryDirectory() as scratch:
            # The neighbours come along, since the file may include them.
            for neighbour in mutant.path.parent.glob("*.ivy"):
                shutil.copyfile(neighbour, Path(scratch) / neighbour.name)
            file = Path(scratch) / mutant.path.name
            file.write_text(mutant.text(), encoding="latin-1")
            outcome = induct_verdict(binary, file, args.timeout)
            if outcome == "proved":
                outcome += f", by Ivy {ivy_verdict(ivy_check, file, args.ivy_timeout)}"
        tally[outcome] += 1
        if outcome not in ("refuted", "proved, by Ivy proved"):
            print(f"{mutant}: {outcome}", flush=True)

    print(f"{len(mutants)} mutants of {len({mutant.path for mutant in mutants})} files")
    for outcome, count in tally.most_common():
        print(f"{count:5} {outcome}")
    return int(not mutants or tally["proved, by Ivy refuted"] + tally["crashed"] > 0)


if __name__ == "__main__":
    sys.exit(main())

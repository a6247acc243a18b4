"""Benchmarks, each of which prints a table. Peers are found on PATH. See docs/performance.md."""

import argparse
from pathlib import Path

import alone
import growth
import inference
import peers
from measure import ROOT, Setting

BENCHMARKS = {
    "specs": alone.specs,
    "session": alone.session,
    "scaling": alone.scaling,
    "growth": growth.growth,
    "recheck": alone.recheck,
    "hard": alone.hard,
    "steady": alone.steady,
    "large": alone.large,
    "memory": alone.memory,
    "infer": inference.ivybench,
    "infer-duoai": inference.duoai,
    "infer-hard": inference.hard,
    "infer-ranks": inference.ranks,
    "mypyvy": peers.mypyvy,
    "ivy": peers.ivy,
    "wild": peers.wild,
    "liveness": peers.liveness,
    "flyvy": peers.flyvy,
    "taco": peers.taco,
    "duoai": peers.duoai,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/induct")
    parser.add_argument("--corpus", type=Path, default=ROOT / "../shared/corpus", help="holds expected.tsv")
    parser.add_argument("--timeout", type=float, help="seconds for each run, in place of the benchmark's own limit")
    parser.add_argument("--only", default="", help="a regular expression that the files' paths must match")
    args = parser.parse_args()
    if unknown := set(args.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {unknown.pop()}")
    setting = Setting(args.binary.resolve(), args.corpus.resolve(), args.timeout, args.only)
    for name in args.names or BENCHMARKS:
        print(f"\n## {name}", flush=True)
        try:
            BENCHMARKS[name](setting)
        except FileNotFoundError as error:
            print(f"skipped: {error}")


if __name__ == "__main__":
    main()

"""The hardest public files of our own families, for a minute each on one thread."""

import argparse
import csv

import maxfront as mf
from families.base import CORPUS
from race import print_header, print_row

FILES = [f"gap/{name}" for name in ("d05200", "d10100", "d10200", "d20100", "d20200")]
FILES += [f"frontier/cover_{name}.txt.gz" for name in ("rail507", "scpnre1", "scpnrg1")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="FILE", help="only these")
    parser.add_argument("--without", metavar="TECHNIQUE", default=())
    parser.add_argument("--seconds", type=float, default=60, help="for each solve")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    index = csv.DictReader((CORPUS / "index.tsv").read_text().splitlines(), delimiter="\t")
    entries = {row["file"]: row for row in index}
    print_header("File", "Best known", "Value", "Bound", "Seconds")
    for file in FILES:
        name = file.rpartition("/")[2].removeprefix("cover_").partition(".")[0]
        if options.names and name not in options.names:
            continue
        problem = mf.read(CORPUS / file, entries[file]["problem"])
        result = problem.solve(
            threads=1, time_limit=options.seconds, seed=options.seed, disable=options.without
        )
        figures = entries[file]["value"], result.value, result.bound
        print_row(f"`{name}`", *figures, f"{result.stats.seconds:.1f}")


if __name__ == "__main__":
    main()

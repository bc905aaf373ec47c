"""Gives maxfront and each peer the same time on models that nobody closes."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from families import variants
from race import ONE_THREAD, OURS, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", action="append", help="only this case; can be repeated")
    parser.add_argument("--seconds", type=float, default=20, help="for each solve")
    options = parser.parse_args()
    os.environ.update(ONE_THREAD)
    contenders = {OURS: variants.ours, **variants.PEERS}
    print_row("Case", *contenders, "Lead")
    print_row("---", *["---:"] * (len(contenders) + 1))
    for case in options.case or variants.OPEN:
        instance, values = variants.OPEN[case](), []
        for solve in contenders.values():
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                values.append(process.submit(solve, instance, options.seconds).result())
        print_row(case, *values, f"{values[0] - max(values[1:]):+}")


if __name__ == "__main__":
    main()

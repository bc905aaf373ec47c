"""Public instances with known optima. They are not part of the project, and may be absent."""

import csv
import os
from pathlib import Path

import pytest

CORPUS = Path(os.environ.get("MAXFRONT_CORPUS", Path(__file__).parents[2] / "shared" / "corpus"))

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus is absent")


def entries(keep):
    """The rows of the corpus's index that `keep` accepts, as test parameters."""
    if not CORPUS.is_dir():
        return []
    with open(CORPUS / "index.tsv", encoding="utf-8") as index:
        rows = list(filter(keep, csv.DictReader(index, delimiter="\t")))
    return [pytest.param(row, id=f"{row['problem']}-{Path(row['file']).name}") for row in rows]

"""Feeds one reader with inputs that libFuzzer steers by the coverage of Python and Rust.

A reader may return a problem or raise `InputError`. Anything else is a find, and so are ten seconds
and two gigabytes.
"""

import sys
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
from seeds import TARGETS

with atheris.instrument_imports(include=["maxfront"]):
    import maxfront as mf

name, *arguments = sys.argv[1:]
target, folder = TARGETS[name], Path("target/fuzz") / name
(corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
(scratch := folder / "files").mkdir(exist_ok=True)
for number, seed in enumerate(target.seeds):
    for choice in range(len(target.readings)):
        (corpus / f"seed-{number}-{choice}").write_bytes(bytes([choice]) + seed.encode())


def read(data: bytes) -> None:
    """The first byte picks the options, and a form feed starts the second file."""
    options = target.readings[data[0] % len(target.readings) if data else 0].copy()
    texts, paths = data[1:].split(b"\f", 1), [scratch / each for each in target.files]
    for path, text in zip(paths, texts + texts, strict=False):
        path.write_bytes(target.pack(text))
    options |= {key: paths[-1] for key, value in options.items() if value is ...}
    with suppress(mf.InputError):
        repr(mf.read(paths[0], **options))


warnings.simplefilter("error")
warnings.filterwarnings("ignore", ".*only the first vector of a section")
limits = [
    "-timeout=10",
    "-rss_limit_mb=2000",
    "-max_len=2000",
    "-verbosity=0",
    "-print_final_stats=1",
]
atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *limits, *arguments], read)
atheris.Fuzz()

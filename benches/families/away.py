"""Models of no family of ours, as MPS files. Reading the file is part of each time."""

import csv
import gzip
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import maxfront as mf

from .base import CORPUS, Family

INFEASIBLE = "infeasible"
AIMS = {
    ("textbook", "binary"): 5,
    ("programs", "binary"): 2,
    ("textbook", "integer"): 1.5,
    ("programs", "integer"): 1,
}


def answer(value: float | None) -> str:
    """Six digits, since the peers' values have rounding errors."""
    return INFEASIBLE if value is None else f"{round(float(value), 5) + 0.0:.6g}"


def ours(path: Path) -> str:
    return answer(mf.read(path).solve(threads=1).value)


def highs(path: Path) -> str:
    import highspy

    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    solver.run()
    return answer(solver.getObjectiveValue() if solver.getSolution().value_valid else None)


def scip(path: Path) -> str:
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return answer(model.getObjVal() if model.getNSols() else None)


def cp_sat(path: Path) -> str:
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("num_workers:1 linearization_level:2")
    is_solved = solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return answer(solver.objective_value if is_solved else None)


@cache
def scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory()


def unpacked(file: str) -> Path:
    """Not every peer reads gzip."""
    path = Path(scratch().name, Path(file).stem)
    path.write_bytes(gzip.decompress((CORPUS / file).read_bytes()))
    return path


def files(folder: str, columns: str) -> list[str]:
    index = CORPUS / "index.tsv"
    rows = csv.DictReader(index.read_text().splitlines() if index.exists() else [], delimiter="\t")
    listed = (row["file"] for row in rows if row["problem"] == columns)
    return sorted(file for file in listed if file.startswith(f"{folder}/"))


PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
family = partial(
    Family, ours=ours, peers=PEERS, counts_proofs=True, limit=20, shift=0.1, problem=mf.read
)
FAMILIES = [
    family(
        name=f"{folder}-{columns}",
        target=aim,
        cases={
            Path(file).name.removesuffix(".mps.gz"): partial(unpacked, file)
            for file in files(folder, columns)
        },
    )
    for (folder, columns), aim in AIMS.items()
]

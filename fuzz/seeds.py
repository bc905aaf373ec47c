"""For each reader, sound inputs to start from and the ways to read them. Prints their names."""

import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


class Target(NamedTuple):
    files: list[str]
    #: Arguments of `read`, with `...` for the second file.
    readings: list[dict]
    seeds: list[str]
    pack: Callable[[bytes], bytes] = bytes


def as_problems(*names: str, **options: object) -> list[dict]:
    return [{"problem": name, **options} for name in names]


def as_formats(*names: str) -> list[dict]:
    return [{"format": name} for name in names]


def as_workbook(cells: bytes) -> bytes:
    space = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r" Target="{}" Type="{}/{}"/></Relationships>'
    sheets = '<sheets><sheet name="S" r:id="r"/></sheets>'
    parts = {
        "_rels/.rels": link.format("xl/workbook.xml", space, "officeDocument"),
        "xl/workbook.xml": f'<workbook xmlns:r="{space}">{sheets}</workbook>',
        "xl/_rels/workbook.xml.rels": link.format("worksheets/s.xml", space, "worksheet"),
        "xl/styles.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="3"/><xf numFmtId="46"/></cellXfs>'
        "</styleSheet>",
        "xl/worksheets/s.xml": b"<worksheet><sheetData>%b</sheetData></worksheet>" % cells,
    }
    with zipfile.ZipFile(data := io.BytesIO(), "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    return data.getvalue()


MPS = """NAME x\nOBJSENSE\n MAX\nROWS\n N cost\n E a\n L b\n G c\nCOLUMNS\n M 'MARKER' 'INTORG'
 x cost 1.5 a 1\n x b 2 c 1\n y cost 2 a 1\n z b 0.333333333333333\n M 'MARKER' 'INTEND'
RHS\n r a 1 b 3\n r cost 4\nRANGES\n r b 2\nBOUNDS\n BV d x\n UP d y 1\n FX d z 1\nENDATA\n"""
MIXED_MPS = """ROWS\n N cost\n E a\n L b\nCOLUMNS\n x cost 1 a 2\n x b 1
 y a -1 b 0.7071067811865476\n z b 3
RHS\n r a 1\n s b 2\nBOUNDS\n LO d x 2\n SC d x 9\n LI d y -4\n FR d z\n UP e z 1\nENDATA\n"""
LP = """\\ x\nMaximize\n gain: 3 x + 2.5 y - z + 4\nSubject To\n a: x + y + y <= 7
 -2 <= x - 3z <= 1e1
 b: 0.333333333333333 x + w = 1\nBounds\n -inf <= x <= 5\n z free\n 2 <= w <= 4\nGenerals\n x
Binaries\n y\nSemi-continuous\n w\nEnd\n"""
OPB = "* #variable= 3 #constraint= 2\nmin: +1 x2 -2 ~x1 ;\n+1 x1 +1 x3 = 1 ;\n@a 3 x2 -2 x2>=0;\n"
TASKS = [
    {"id": "a", "children": ["b"], "outputFiles": ["f"]},
    {"id": "b", "parents": ["a"], "inputFiles": ["f"]},
]
WORKFLOW = {"specification": {"tasks": TASKS, "files": [{"id": "f", "sizeInBytes": 5}]}}
OLD_TASK = {"name": "a", "memory": 2, "files": [{"name": "f", "link": "output", "size": 5}]}
WORDS = "".join(f'<c t="inlineStr"><is><t>{word}</t></is></c>' for word in ["from", "to", "weight"])

TARGETS = {
    "tables": Target(
        ["a.csv", "b.csv"],
        [
            {},
            {"decimal": ",", "columns": {"capacity": "x"}, "source": "a", "sink": "b"},
            {"limits": ...},
            {"labels": "merged", "separator": ";", "ignore": ["Total"]},
            *as_problems("flow", "cover", "set-packing"),
            *as_problems("closure", "paired", nodes=...),
        ],
        [
            'sep=;\nFrom;To;lower;upper;weight\na;"b""";1.234,5 €;inf;(2)\n7;a;1e3;;1 000\n',
            "x,y,z,value\n5,0,0,3\n15,0,10,-1.5\n5,0,10,-1\n",
            "source,target\na,b\n\fnode,weight,partner\na,-inf,b\nb,1.5,\nTotal,1.5,\n",
            "Plan,1\nfrom,to,x,note,,max\na,B,1:30,yes,,7\nb,a;c,2,a\nTotal,,3\n\nnode,value\na,1\n",
            "set,cost,elements\nx,1,a b\ny,inf,\"['a', 'c']\"\n",
            "pairing,flight,cost,base,hours\nx,1,2,K,3.5\nx,2,,,\n\fbase,min,max\nK,,4\n",
            "block,plan,value,cost,optional,requires\np,a,1,2,yes,q: a\nq,a,3,0.5,,\nmax,,,2\n",
            "block,cost,kg\np,1,2\np,3,4\n\fresource,lower,upper\nkg,1,3.5\n",
        ],
    ),
    "workbook": Target(
        ["a.xlsx"],
        [{}, *as_problems("antichain"), {"labels": "merged"}],
        [
            f'<row>{WORDS}</row><row><c s="1"><v>7</v></c><c t="e"><v>#N/A</v></c><c s="2"><f>1</f>'
            '<v>0.25</v></c></row></sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>'
            "<sheetData>",
            f'<row r="1">{WORDS}</row><row r="2"><c r="A2"><v>1</v></c>'
            '<c r="B2" t="b"><v>1</v></c><c r="C2"><v>2.5</v></c></row>',
        ],
        as_workbook,
    ),
    "maxfront": Target(
        ["a.json"], [{}], [path.read_text() for path in ROOT.glob("tests/saved/**/*.json")]
    ),
    "wfformat": Target(
        ["a.json"],
        as_problems("front", "flow", "peak-disk", "peak-memory"),
        [json.dumps({"workflow": own}) for own in (WORKFLOW, {"tasks": [OLD_TASK]})],
    ),
    "graphs": Target(
        ["a.txt"],
        [{}, *as_problems("closure", "packing", "peak-memory")],
        [
            'digraph { node [memory="1 GB"]; 0 [label="a"]; 0 -> {1 2} [weight=2.5] }',
            '{"nodes": [{"id": 1, "weight": 2}], "links": [{"source": 1, "target": 1}]}',
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">'
            '<node id="a"/><node id="b"/><edge source="a" target="b"/></graph></graphml>',
            "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0.5\n",
            "# x\na b 1\nb c {'weight': 2}\n",
            'task,after,memory\na,,1 GB\nb,a,2 GB\nc,"a, b",5 MB\n',
        ],
    ),
    "mps": Target(["a.mps"], [{}, *as_problems("cover", "variants", "program")], [MPS, MIXED_MPS]),
    "lp": Target(["a.lp"], [{}, *as_problems("program")], [LP]),
    "opb": Target(["a.opb"], [{}, *as_problems("program")], [OPB]),
    "dimacs-flow": Target(
        ["a.max"],
        as_problems("front", "flow"),
        ["c x\np max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 0.5\n"],
    ),
    "dimacs-graph": Target(
        ["a.clq"], [{}], ["c x\np edge 3 2\nn 1 -5\ne 1 2\ne 2 3\n", "p td 2 1\n1 2\n"]
    ),
    "metis": Target(
        ["a.graph"], as_problems("packing"), ["% x\n3 1 11\n5 2 1\n2 1 1\n1.5\n", "2 1\n2\n1\n"]
    ),
    "minelib": Target(
        ["a.upit", "a.prec"],
        [{}],
        ["NAME: x\nTYPE: UPIT\nNBLOCKS: 2\nOBJECTIVE_FUNCTION:\n0 -5.5\n1 4\nEOF\n\f0 0\n1 1 0\n"],
    ),
    "mines": Target(
        ["a.cpit", "a.prec"],
        [{}],
        [
            "TYPE: CPIT\nNBLOCKS: 2\nNPERIODS: 1\nNRESOURCE_SIDE_CONSTRAINTS: 1\n"
            "DISCOUNT_RATE: 0.1\n"
            "OBJECTIVE_FUNCTION:\n0 -5.5\n1 9\nRESOURCE_CONSTRAINT_LIMITS:\n0 0 I 1 2\n"
            "RESOURCE_CONSTRAINT_COEFFICIENTS:\n1 0 1.5\nEOF\n\f0 0\n1 1 0\n",
        ],
    ),
    "numbers": Target(
        ["a.txt"],
        [
            {},
            *as_formats("orlib-spp", "orlib-scp", "csplib-bus", "orlib-gap", "orlib-mkp"),
            *as_formats("mmkp", "mmkp-ragged", "mmkp-hiremath"),
        ],
        [
            "2 2\n1.5 2 1 2\n3 1 1\n",
            "2 2\n1 2\n1 1\n2 1 2\n",
            "2 1 1\n1 2 0 1\n",
            "1\n2 1\n1 2\n3 4\n5 5\n",
            "1\n2 1 0\n1 2\n3 4\n5\n",
            "1 2 1\n5\n1\n3 1\n4 2\nprose\n",
            "1 1\n5\n2\n3 1\n4 2\n",
            "1\n1 2 1\n5\n1\n3 1\n4 2\n",
        ],
    ),
}

if __name__ == "__main__":
    print(*TARGETS)

"""Tables as people save them give the problem that they mean, or a message that says why not."""

from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxfront as mf
from maxfront._data.problem import data_of, name_of
from spreadsheets import FORMS, LAYOUTS, marks, text_of, workbook_of

ARCS = "source,target,capacity\na,b,1\nb,c,2\n"
SETS = "set,cost,elements\nx,1,a b\n"
PLANS = "block,variant,value,spend\np,small,3,1\np,large,5,4\nq,small,4,2\n"
LIMITED = PLANS + "upper,,,5\n"


def meaning(problem):
    """What is saved of it, with the spelling of headings left out."""
    document = problem.to_dict()
    for row in document.get("usage", []):
        row["name"] = row["name"].lower()
    rows = sorted(document.pop("usage", []), key=lambda row: row["name"])
    return document | {
        "usage": rows,
        "resources": sorted(map(str.lower, document.get("resources", []))),
    }


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_saved_form_of_each_layout_is_the_same_problem(save, layout, form):
    (problem, rows, others), saved = LAYOUTS[layout], FORMS[form]
    options = {name: save(name, saved(own)) for name, own in others.items()}
    assert meaning(mf.read(save("table", saved(rows)), name_of(problem), **options)) == meaning(
        problem
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_workbook_can_hold_both_tables(save, layout):
    problem, rows, others = LAYOUTS[layout]
    path = save(
        "all.xlsx", workbook_of({"Plan": rows} | {n.title(): own for n, own in others.items()})
    )
    assert meaning(mf.read(path, name_of(problem))) == meaning(problem)
    path = save(
        "all.xlsx",
        workbook_of(
            {"Old": rows[:2], "Plan": rows} | dict(zip(["More"], others.values(), strict=False))
        ),
    )
    options = dict.fromkeys(others, "more")
    assert meaning(mf.read(path, name_of(problem), sheet="plan", **options)) == meaning(problem)
    with pytest.raises(mf.InputError, match=r"the sheets 'Old' and 'Plan' have .* by sheet="):
        mf.read(path, name_of(problem), **options)


LABEL = st.text(st.sampled_from('ab1 07,;\t"\n|é='), min_size=1, max_size=9) | st.integers(
    0, 10**19
).map(str)
AMOUNT = st.decimals(0, 10**9, places=2)


@given(
    st.lists(st.tuples(*[LABEL.map(str.strip).filter(bool)] * 2, AMOUNT), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(["x.", "x,", ",.", ".,", " ,", "'."]),
)
def test_what_the_csv_module_writes_is_read(tmp_path_factory, rows, delimiter, signs):
    spell, path = (
        marks(signs[0].strip("x"), signs[1], "{:,.2f}"),
        tmp_path_factory.getbasetemp() / "arcs.csv",
    )
    path.write_bytes(text_of([["from", "to", "weight"], *rows], spell, delimiter).encode())
    problem, expected = (
        mf.read(path, labels="exact"),
        mf.MaxFront([row[:2] for row in rows], [row[2] for row in rows]),
    )
    assert problem.labels == expected.labels
    assert data_of(problem).weights.given() == data_of(expected).weights.given()


def test_many_labels_keep_their_order(save):
    ends = [
        str(n * 7919 % 1009 * scale) + tail
        for n in range(3000)
        for scale, tail in [(1, ""), (10**12, ""), (1, "x")]
    ]
    arcs = list(zip(ends[::2], ends[1::2], strict=True))
    problem = mf.read(save("arcs.csv", text_of([["from", "to"], *arcs])), "antichain")
    assert problem.labels == list(dict.fromkeys(ends))
    assert problem.to_dict() == mf.MaxAntichain(arcs).to_dict()


def capacities(save, cells, delimiter=";", **options):
    rows = [["source", "target", "capacity"], *(["a", "b", cell] for cell in cells)]
    return data_of(
        mf.read(save("arcs.csv", text_of(rows, delimiter=delimiter)), **options)
    ).weights.given()


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.250", "0,5"], "1250 0.5"),
        (["1.250", "0.5"], "1.25 0.5"),
        (["1,250", "1,250,000"], "1250 1250000"),
        (["1,250", "1.250.000"], "1.25 1250000"),
        (["1.250", "1,250", "0.125"], "1.25 1250 0.125"),
        (["1234,567", "1,250"], "1234.567 1.25"),
        (["12,34,567.5", "+7", ".5", "5."], "1234567.5 7 0.5 5"),
        (["$ -", "$1.5"], "0 1.5"),
        (["1,250E+3", "£ 7", "1 000"], "1250 7 1000"),
    ],
)
def test_other_cells_settle_the_decimal_mark(save, cells, expected):
    assert capacities(save, cells) == list(map(Decimal, expected.split()))


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("cell", ["1.250", "1,250"])
def test_a_mark_that_nothing_settles_is_asked_for(save, cell, delimiter):
    with pytest.raises(mf.InputError, match=f"line 3: capacity is '{cell}', .* decimal=','"):
        capacities(save, ["7", cell], delimiter)
    for mark in ".,":
        expected = Fraction(5, 4) if mark in cell else 1250
        assert capacities(save, ["7", cell], delimiter, decimal=mark) == [7, expected]


def test_commas_between_cells_go_with_a_decimal_point(save):
    assert capacities(save, ["1.250"], ",") == [Fraction(5, 4)]
    assert capacities(save, ["$1,250"], ",") == [1250]
    assert mf.read(save("a.csv", 'from,to,weight,share\na,b,"1,250",0.5')).solve().value == 1250
    for row in '"1,250",7', '1.250,"0,5"':
        with pytest.raises(mf.InputError, match=r"line 2: .* decimals or thousands"):
            mf.read(save("a.csv", f"from,to,weight,share\na,b,{row}"))


@pytest.mark.parametrize(
    "cell",
    [
        "12,5 EUR",
        "5%",
        "1.2.3",
        "12.05.2027",
        "1,23,4",
        "1 2",
        "1,234,56",
        "-",
        "nan",
        "--1",
        "1e",
        "$",
        "(1",
        "0,001.5",
        "1.000,000.5",
    ],
)
def test_what_is_no_number_is_refused(save, cell):
    with pytest.raises(mf.InputError, match=r"line 3: capacity is .* which is not a number"):
        capacities(save, ["7", cell])


@pytest.mark.parametrize(
    "cells",
    [
        ["New York; Rome", "Rome"],
        ["New York|Rome", "Rome|"],
        ["['New York', 'Rome']", '["Rome"]'],
        ["{New York, Rome}", "{Rome}"],
        ["['New York', 'Rome']", "Rome"],
        ["[np.str_('New York'), np.str_('Rome')]", "('Rome',)"],
        ["array(['New York', 'Rome'], dtype=object)", "frozenset({'Rome'})"],
        ["['New York' 'Rome']", 'c("Rome")'],
        ["New York\nRome", "Rome"],
    ],
)
def test_lists_are_split_by_what_the_column_has(save, cells):
    path = save("sets.csv", text_of([["set", "members"], *enumerate(cells)]))
    assert mf.read(path, "cover").to_dict()["sets"] == [[0, 1], [1]]
    assert mf.read(path, "cover").elements == ["New York", "Rome"]


def test_options_name_columns_signs_and_terminals(save):
    path = save("odd.txt", "von~nach~weight~Größe\ns~a~1~9\na~t~5~2\nt~u~9~99\n")
    columns = {"source": "Von", "target": "nach", "capacity": "GRÖSSE"}
    assert mf.read(path, columns=columns, delimiter="~", source="s", sink="t").solve().value == 9
    path = save("sets.csv", 'set,elements,value\nx,"a,b/c",2\ny,c,1\n')
    cover = mf.read(path, "cover", separator="/")
    assert (cover.elements, cover.solve().value) == (["a,b", "c"], 3)


@pytest.mark.parametrize(
    "text",
    [
        "From,Jan,To,Mar\nsource,target,capacity\na,b,2\n",
        "from,to,capacity,,Notes\na,b,2,,\n,,,,see above\n",
        ",from,to,capacity\n0,a,b,2\n1,,,\n",
        "source,from,to,capacity\nsurvey,a,b,2\n",
        "From (task);To (task);Weight (EUR)\na;b;2;\n",
    ],
)
def test_titles_notes_and_row_numbers_are_no_arcs(save, text):
    result = mf.read(save("arcs.csv", text)).solve()
    assert (result.problem.labels, result.value) == ([("a", "b")], 2)


def test_a_capacity_bounds_a_flow_from_above_and_a_weight_does_not(save):
    text = "source,target,{},lower\na,b,,5\nb,c,1.5,0\nc,d,inf,5\n"
    assert mf.read(save("a.csv", text.format("capacity")), "flow").solve().flow.tolist() == [
        5,
        1.5,
        5,
    ]
    path = save("a.csv", text.format("weight"))
    assert mf.read(path, "flow", ignore=["weight"]).solve().value == 5


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [
        (LIMITED, {}, 7),
        (LIMITED, {"optional": True}, 7),
        (PLANS + ",Max:,,4\n", {"optional": True}, 7),
        (PLANS + "budget,,,2\n", {"optional": True}, 4),
        (LIMITED.replace("spend", "cost"), {}, 7),
        ("project,NPV,Cost (2026),Cost (2027)\np,3,1,1\np,5,1,9\nmax,,2,2\n", {}, 3),
        (LIMITED.replace("value", "cost").replace("upper", "min"), {}, 9),
        (PLANS.replace("spend", "cost") + "min,,8,\n", {}, 6),
        (LIMITED.replace("value", "risk"), {"columns": {"cost": "risk"}}, 7),
        ("project,npv,spend\nmax,3,2\nq,4,2\nq,-inf,0\nlimit,,3\n", {"optional": True}, 4),
        ("block,plan,npv,kg,optional,excludes\np,a,3,1,,b c\nq,b c,5,1,yes,\nmax,,,9\n", {}, 3),
    ],
)
def test_the_headings_of_variants_set_the_goal_and_the_rules(save, text, options, value):
    assert mf.read(save("plans.csv", text), **options).solve().value == value


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1,2\n", {}, "line 1: no header has the columns 'source' and 'target', .* '1' and '2'"),
        ("a b c\n1 2 3\n", {}, "pass delimiter="),
        ("source,target\n", {}, "line 1: no arcs follow"),
        (ARCS + "\na,b,-1", {}, "line 5: capacity is '-1', and must not be negative"),
        (ARCS + "a,b,inf", {}, "line 4: capacity is 'inf', and must be finite"),
        (ARCS + '"a\nz",b,1\na,,1', {}, "line 6: target is empty"),
        (ARCS + "a,b", {}, "line 4: capacity is empty"),
        (ARCS + "a,b,1,5", {}, "line 4: the row has 4 cells, and the header 3"),
        (ARCS + "a,b,1e300", {}, "line 4: capacity is '1e300', which is too large"),
        (
            ARCS + 'a,b,0.5\na,b,"0,5"',
            {},
            "line 5: .* decimal comma, but line 4 is as with a point",
        ),
        (ARCS + "a,b,0.5", {"decimal": ","}, "line 4: .* decimal point, against decimal=','"),
        (ARCS + "a,b,$1\na,b,€1", {}, "line 5: .* others are in another currency"),
        (ARCS + 'a,"b,1\nc,d,1\n', {}, "line 4: a quote is open"),
        (ARCS + 'a,"b,1\nc,"d",1\n', {}, "line 4: a quote is open"),
        (ARCS + 'a,"b"c,1\n', {}, "line 4: text follows a closing quote"),
        ("source,target,\na,b,7\n", {}, "line 2: the row has 3 cells, and the header 2"),
        ("source,target,Target\n", {}, "line 1: more than one column is called 'target'"),
        ("origin,from,to,destination\n", {}, "source could be 'origin' or 'from'; pass columns="),
        (ARCS, {"columns": {"capacity": "size"}}, "line 1: no column is called 'size'"),
        (ARCS, {"columns": {"source": "von"}}, "and no 'von'"),
        (ARCS, {"columns": {"weight": "capacity"}}, "or 'capacity', but not for 'weight'"),
        (ARCS, {"limits": "x"}, "limits= does not apply to the problem 'front'"),
        (ARCS, {"sheet": "x"}, "sheet= applies only to a workbook"),
        (ARCS, {"source": "a", "sink": "z"}, "the sink 'z' is not a node"),
        (ARCS, {"problem": "closure"}, "needs a table of nodes; pass nodes="),
        (ARCS, {"nodes": "x"}, "leave the problem open; name it as 'closure', 'antichain'"),
        ("p max 1 0\n", {"decimal": ","}, "decimal= does not apply to the format dimacs-flow"),
        (SETS, {}, "leave the problem open; name it as 'partition', 'cover'"),
        (
            SETS + "x,2,c",
            {"problem": "cover"},
            "line 3: set is 'x', as it is in line 2; .*'element'",
        ),
        (SETS + "y,2,", {"problem": "cover"}, "line 3: elements is empty"),
        (SETS + 'y,2,a;b\nz,1,"a,b"', {"problem": "cover"}, "line 4: .* with separator="),
        (SETS + "y,2,a;b", {"problem": "cover"}, "line 2: .* may be a list of other labels"),
        (
            SETS.replace("elements", "element"),
            {"problem": "cover"},
            "line 2: .* a list or one element",
        ),
        (
            "set,element,cost\nx,a,1\nx,b,2\n",
            {"problem": "cover"},
            "line 3: cost is '2', but 'x' has '1' in line 2",
        ),
        ("set,element,cost\nx,a,1\ny,a,\n", {"problem": "cover"}, "line 3: cost is empty"),
        (
            "set,elements,cost,value\nx,a,1,2\n",
            {"problem": "cover"},
            "only one of 'cost' and 'value'",
        ),
        ("pairing,flight,cost,base\nx,a,1,K\ny,a,1,\n", {}, "line 3: base is empty"),
        (LIMITED + "q,large,4,", {}, "line 6: spend is empty"),
        (LIMITED + ",large,4,1", {}, "line 6: block is empty"),
        (
            LIMITED + "q,small,4,1",
            {},
            "line 6: variant is 'small', as it is for the same block in line 4",
        ),
        (LIMITED + "max,,,1", {}, "line 6: line 5 has the upper limits too"),
        (
            "block,value,kg\np,1,1\nq,2,1\nTotal,3,2\nmax,,1",
            {},
            "line 4: block is 'Total', and its row adds up",
        ),
        (PLANS.replace("spend", "cost"), {}, "only one column can be the value or the cost"),
        ("from,to,capacity,note\na,b,1,250,\nb,c,2,\n", {}, "line 2: the row has more cells"),
        (
            "route,items,Total cost,Weight (kg)\n",
            {"problem": "cover"},
            "cost could be 'Total cost' or",
        ),
        (ARCS + 'a,b,"\x1b"', {}, r"\\x1b"),
        ("from,to,weight (\x1b)\na,b,\n", {}, r"weight \(\\x1b\) is empty"),
        (
            "block,value,optional\np,1,maybe\n",
            {},
            "line 2: optional is 'maybe', and must be yes or no",
        ),
        ("block,plan,value,requires\np,a,1,b\n", {}, "line 2: requires has 'b', which is no other"),
        ("block,plan,value,requires\np,a,1,a\nq,a,1,\n", {}, "write 'p: a' or 'q: a'"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_fault_is_named_with_its_line_and_the_way_out(save, text, options, message):
    with pytest.raises(mf.InputError, match=message) as caught:
        mf.read(save("table.csv", text), **options)
    assert "table.csv" in str(caught.value)


@pytest.mark.parametrize(
    ("first", "problem", "second", "message"),
    [
        (
            ARCS,
            "closure",
            "node,weight\na,1\nb,1\n",
            "first.csv, line 3: target is 'c', .* in .*second.csv",
        ),
        (
            ARCS,
            "closure",
            "node,weight\na,1\na,1\n",
            "second.csv, line 3: node is 'a', as it is in line 2",
        ),
        (
            ARCS,
            "closure",
            "node,weight\na,1\nb,1\nc,2\nSum,4\n",
            "line 5: node is 'Sum', and its row adds up",
        ),
        (ARCS, "closure", "node,weight\nTotal weight,4\na,1\nb,1\nc,2\n", "line 2: .* adds up"),
        (ARCS, "closure", "node,days\na,1\n", "second.csv, line 2: .*'weight': 'days'"),
        (
            ARCS,
            "paired",
            "node,partner\na,b\nb,\nc,b\n",
            "line 4: partner is 'b', but 'b' is paired with 'a'",
        ),
        (
            ARCS,
            "paired",
            "node,partner\na,z\nb,\nc,\n",
            "line 2: partner is 'z', which is no other node",
        ),
        (PLANS, "variants", "resource,max\nspent,1\n", "second.csv, line 2: 'spent' is no column"),
        (
            LIMITED,
            "variants",
            "resource,max\nspend,1\n",
            "line 2: the limits of 'spend' are stated twice",
        ),
        (
            "pairing,flights,cost,base,hours\nx,a,1,K,1\n",
            "crew",
            "base,max\nO,1\n",
            "line 2: 'O' is no base",
        ),
        (
            "pairing,flights,cost,base\nx,a,1,K\n",
            "crew",
            "base,max\nK,1\n",
            "line 1: no column is called 'hours'",
        ),
    ],
)
def test_a_fault_between_two_tables_names_the_right_one(save, first, problem, second, message):
    option = {"nodes" if first == ARCS else "limits": save("second.csv", second)}
    with pytest.raises(mf.InputError, match=message):
        mf.read(save("first.csv", first), problem, **option)


@pytest.mark.parametrize(
    "options",
    [
        {"decimal": ";"},
        {"delimiter": ",,"},
        {"encoding": "hex"},
        {"encoding": "none"},
        {"sheet": 0},
        {"columns": ["a"]},
        {"columns": {"source": 0}},
        {"separator": ""},
        {"ignore": "note"},
        {"labels": "same"},
        {"maximize": 1},
    ],
    ids=str,
)
def test_a_wrong_option_is_refused(save, options):
    with pytest.raises(mf.InputError, match=r"must|no known"):
        mf.read(save("arcs.csv", ARCS), **options)


def test_a_header_of_no_known_kind_gets_a_hint_for_each(tmp_path):
    (path := tmp_path / "depots.csv").write_text("Depot,Districts served\nNorth,Harbour\n")
    with pytest.raises(mf.InputError, match=r"pass .*'source'.* or .*'set'.* or .*'block'"):
        mf.read(path)

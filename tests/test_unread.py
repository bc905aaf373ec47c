"""What a table holds is read, or is harmless, or stops the run with the option that settles it."""

import re
import shlex

import pytest

import maxfront as mf
from maxfront._cli import main
from spreadsheets import workbook_of

PROJECTS = ["w,extend,310,260", "w,rebuild,520,590", "f,overhaul,120,90", "f,electrify,340,400"]
HEAD, UPPER = "project,option,npv,spend", "upper,,,700"
PLANS = "\n".join([HEAD, *PROJECTS])
BARE = "project,npv,spend\nw,310,260\nw,520,590\nf,120,90\nf,340,400"
ARCS = "from,to,capacity\ns,a,400\ns,b,500\na,t,600\nb,t,450"
CREWS = "pairing,flights,cost,base,hours\nlong,101 102,5,KBP,8\nout,101,3,KBP,4\nback,102,4,ODS,4"


def plans_with(heading, cells, limit=UPPER):
    rows = map(",".join, zip(PROJECTS, cells.split("|"), strict=True))
    return "\n".join([f"{HEAD},{heading}", *rows, limit])


@pytest.fixture
def solve(save, capsys, monkeypatch, tmp_path):
    """Runs the command on a text, a list of a text and a second file, or a dict of sheets."""
    monkeypatch.chdir(tmp_path)

    def cell(text):
        return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text

    def solve(table, arguments=""):
        if isinstance(table, dict):
            split = {
                n: [list(map(cell, r.split(","))) for r in t.split("\n")] for n, t in table.items()
            }
            table = workbook_of(split)
        first, *second = table if isinstance(table, list) else [table]
        save("second.csv", "".join(second))
        code = main(["solve", str(save("table", first)), *shlex.split(arguments)])
        printed = capsys.readouterr()
        assert bool(printed.err) == (code == 2)
        value = re.search(r"value +(\S+)", printed.out)
        return printed.err or (float(value[1]) if value else "infeasible")

    return solve


#: The table, its arguments, the option that the message must offer, and the value with that.
STOPPED = {
    "weights under another heading": (
        "from,to,Bytes\ns,a,400\ns,b,500",
        "",
        "--column capacity=Bytes",
        900,
    ),
    "weights that look like row numbers": (
        "from,to,size\ns,a,1\ns,b,2\ns,c,3",
        "",
        "--column capacity=size",
        6,
    ),
    "weights with units": ("from,to,size\ns,a,4 MB\ns,b,5 MB", "", "--ignore size", 2),
    "weights with gaps": ("from,to,size\ns,a,4\ns,b,n/a\ns,c,", "", "--ignore size", 3),
    "weights beyond an empty column": (
        "from,to,,size\ns,a,,4\ns,b,,5",
        "",
        "--column capacity=size",
        9,
    ),
    "weights without a heading": ("from,,to\ns,4,a\ns,5,b", "", "--ignore B", 2),
    "costs of sets": (
        "set,Costs,elements\nn,2,a b\ne,2,b c\nall,9,a b c",
        "--problem cover",
        "--column cost=Costs",
        4,
    ),
    "weights of nodes": (
        [ARCS, "node,days\ns,1\na,2\nb,3\nt,4"],
        "--problem antichain --nodes second.csv",
        "--column weight=days",
        5,
    ),
    "weights of nodes among the arcs": (
        "from,to,days\na,c,7\nb,c,7\na,d,2\nb,d,2",
        "--problem antichain",
        "--ignore days",
        2,
    ),
    "upper bounds": (
        "from,to,lower,ub\ns,a,1,3\na,t,5,10",
        "--problem flow --source s --sink t",
        "--column upper=ub",
        "infeasible",
    ),
    "lower bounds": (
        "from,to,need,capacity\ns,a,1,10\na,t,2,10",
        "--problem flow",
        "--column lower=need",
        2,
    ),
    "a value beside a limited cost": (
        f"project,option,Return,cost\n{chr(10).join(PROJECTS)}\n{UPPER}",
        "",
        "--column value=Return",
        650,
    ),
    "a limit beside another": (
        [PLANS, "resource,lower,Available\nspend,0,700"],
        "--limits second.csv",
        "--column upper=Available",
        650,
    ),
    "a limit alone": (
        [PLANS, "resource,Available\nspend,700"],
        "--limits second.csv",
        "--column upper=Available",
        650,
    ),
    "a demand": (
        [PLANS, "resource,need,upper\nspend,680,700"],
        "--limits second.csv",
        "--column lower=need",
        640,
    ),
    "a third limit": (
        [PLANS, "resource,min,max,2028\nspend,0,700,500"],
        "--limits second.csv",
        "--ignore 2028",
        650,
    ),
    "the sense of a limit": (
        [PLANS, "resource,limit,kind\nspend,700,<="],
        "--limits second.csv",
        "--ignore kind",
        650,
    ),
    "a limit of a base": (
        [CREWS, "base,lower,cap\nKBP,0,6"],
        "--limits second.csv",
        "--column upper=cap",
        7,
    ),
    "a row of limits": (f"{BARE}\nAvailable,0,700", "", "--column upper=Available", 650),
    "a row of limits without a value": (f"{PLANS}\nFunds,,,700", "", "--column upper=Funds", 650),
    "a row of limits with a year": (
        f"{BARE}\nBudget 2027,0,700",
        "",
        "--column 'upper=Budget 2027'",
        650,
    ),
    "a column with the limit": (plans_with("Funds", "700|||", ""), "", "--ignore Funds", 860),
    "a limit above the header": (f"Funds,,,700\n{PLANS}", "", "--ignore Funds", 860),
    "a limit in a title": (f"Budget:,700\n\n{PLANS}\nlower,,,1", "", "--ignore Budget:", 860),
    "limits beside the table": (
        plans_with(",resource,most", ",spend,700|||", "lower,,,1"),
        "",
        "--ignore resource --ignore most",
        860,
    ),
    "a rule": (plans_with("Depends on", "|||rebuild"), "", "--column 'requires=Depends on'", 640),
    "a rule among dashes": (
        plans_with("not with", "-|none|n/a|w: extend"),
        "",
        "--column 'excludes=not with'",
        640,
    ),
    "a rule by blocks": (plans_with("after", "|||w"), "", "--ignore after", 650),
    "a rule by numbers": (
        "project,npv,kg,after\n11,5,1,12\n12,-9,1,\nmax,,9",
        "--optional",
        "--ignore after",
        5,
    ),
    "a rule by keys": (
        "ID,project,npv,after\nP1,mill,5,P2\nP2,road,-9,",
        "--optional",
        "--ignore after",
        5,
    ),
    "flags": (
        plans_with("Optional?", "yes||yes|", "upper,,,300"),
        "",
        "--column 'optional=Optional?'",
        310,
    ),
    "flags as digits": (plans_with("may skip", "1|1|1|0", UPPER), "", "--ignore 'may skip'", 650),
    "flags as marks": (
        plans_with("skip", "x||x|", "upper,,,300"),
        "",
        "--column optional=skip",
        310,
    ),
    "flags of arcs": ("from,to,Aktiv\ns,a,ja\ns,b,nein", "", "--ignore Aktiv", 2),
    "further ends of arcs": (
        "from,to,also\na,b,c\nc,d,",
        "--problem antichain",
        "--ignore also",
        2,
    ),
    "further members": ("set,element,second\nx,a,b\ny,b,", "--problem cover", "--ignore second", 2),
    "a sheet of limits": (
        {"Plans": PLANS, "Money": "resource,upper\nspend,700"},
        "",
        "--limits Money",
        650,
    ),
    "a sheet of limits across": (
        {"Plans": PLANS + "\nlower,,,1", "Money": "year,spend\n2027,700"},
        "",
        "--ignore Money",
        860,
    ),
    "a sheet with a number": ({"Plans": PLANS, "Money": "Funds,700"}, "", "--ignore Money", 860),
    "a sheet of bases": (
        {"Pairings": CREWS, "Bases": "base,upper\nKBP,6"},
        "",
        "--limits Bases",
        7,
    ),
    "a second sheet of limits": (
        {"Plans": PLANS, "Limits": "resource,upper\nspend,700", "More": "resource,lower\nnpv,1"},
        "",
        "--ignore More",
        650,
    ),
    "a sheet of rules": (
        {"Plans": f"{PLANS}\n{UPPER}", "Rules": "this,needs\nelectrify,rebuild"},
        "",
        "--ignore Rules",
        650,
    ),
    "a sheet of weights": (
        {"Arcs": ARCS, "Tasks": "task,weight\ns,1\na,2\nb,3\nt,4"},
        "--problem antichain",
        "--nodes Tasks",
        5,
    ),
    "a sheet of weights by number": (
        {"Arcs": "from,to\n1,2\n1,3", "Jobs": "id,value\n1,9\n2,4\n3,4"},
        "--problem antichain",
        "--nodes Jobs",
        9,
    ),
    "a sheet with more nodes": (
        {"Arcs": ARCS, "Tasks": "task\ns\na\nb\nt\nlone"},
        "--problem antichain",
        "--nodes Tasks",
        3,
    ),
    "a sheet with more arcs": (
        {"Arcs": ARCS, "More": "first,then\na,b"},
        "",
        "--ignore More",
        1100,
    ),
    "case": ("from,to,capacity\ns,Mix,400\nmix,t,600", "", "--labels merged", 600),
    "case that is meant": ("from,to,capacity\ns,A,400\na,t,600", "", "--labels exact", 1000),
    "a trailing zero": ("child,parent,capacity\n2,1.0,400\n3,2.0,600", "", "--labels merged", 600),
    "spacing": ("pairing,flights\nx,PS 1;PS 2\ny,PS1\nz,PS\xa02", "", "--labels merged", 1),
    "wide digits": ("from,to\ns,\uff17\n7,t", "", "--labels merged", 1),
    "the case of blocks": ("block,value\nfleet,1\nFleet,2", "", "--labels merged", 2),
    "the case of bases": (
        [CREWS.replace("3,KBP", "3,kbp"), "base,max\nKBP,3"],
        "--limits second.csv",
        "--labels merged",
        "infeasible",
    ),
    "case between tables": (
        ["from,to\na,B", "node,weight\na,1\nb,2"],
        "--problem closure --nodes second.csv",
        "--labels merged",
        3,
    ),
    "a list of members": (
        "pairing,cost,flights\nlong,5,101-102\nout,3,101\nback,4,102",
        "",
        "--separator '-'",
        5,
    ),
    "a list among memberships": (
        "set,element\nx,a\nx,b/c\ny,b\nz,c",
        "--problem cover",
        "--separator '/'",
        1,
    ),
    "a list of predecessors": (
        'from,to\na,c\n"a,b",d\nc,d\nb,c',
        "--problem antichain",
        "--separator ','",
        2,
    ),
    "a list with a new node": ("from,to,weight\na,c,1\na;b,d,5", "", "--separator ';'", 11),
    "a name that is no list": (
        "from,to\nNorth,North East\nEast,x",
        "--problem antichain",
        "--labels exact",
        2,
    ),
    "a total of sets": (
        "set,element,cost\nn,a,2\ne,b,3\nTotal,2,5",
        "--problem cover",
        "--ignore Total",
        5,
    ),
    "a total in other words": (
        "set,element,cost\nn,a,2\ne,b,3\nAll of it,2,5",
        "--problem cover",
        "--ignore 'All of it'",
        5,
    ),
    "a total of arcs": (ARCS + "\n" + "Итого,,1950", "", "--ignore 'Итого'", 1100),
    "a stale total": (f"{ARCS}\nSumme,all,1900", "", "--ignore Summe", 1100),
    "a total of nodes": (
        [ARCS, "node,weight\nEverything,10\ns,1\na,2\nb,3\nt,4"],
        "--problem antichain --nodes second.csv",
        "--ignore Everything",
        5,
    ),
    "a total of variants": (
        f"{BARE}\nTogether,1290,1340\nupper,,700",
        "",
        "--ignore Together",
        650,
    ),
    "a resource that ends like a key": (
        "from,to,Cost index\ns,a,4\ns,b,5",
        "",
        "--ignore 'Cost index'",
        2,
    ),
    "a unit of several words": (
        "from,to,flow\ns,a,4 t per day\ns,b,5 t per day",
        "",
        "--ignore flow",
        2,
    ),
    "times": ("from,to,transit\ns,a,1:30\ns,b,0:30", "", "--column capacity=transit", 2),
    "flags with an odd one": (plans_with("in use", "yes|no|yes|TBC"), "", "--ignore 'in use'", 650),
    "flags that oblige": (
        plans_with("Forced", "yes|yes|no|no"),
        "",
        "--column mandatory=Forced",
        650,
    ),
    "a rule with an arrow": (plans_with("needs", "|||w -> rebuild"), "", "--ignore needs", 650),
    "a rule with 0 for none": (
        ["from,to\n1,2\n1,3", "task,weight,after\n1,1,0\n2,1,0\n3,1,2"],
        "--problem antichain --nodes second.csv",
        "--ignore after",
        2,
    ),
    "a limit in a heading": (
        PLANS.replace("spend", "spend (max 700)"),
        "",
        "--ignore 'spend (max 700)'",
        860,
    ),
    "a limit in one cell": (f"Budget: 700\n{PLANS}", "", "--ignore 'Budget: 700'", 860),
    "a further limit in other words": (
        {"Plans": plans_with("staff", "3|5|1|4"), "More": "Staff available,6"},
        "",
        "--ignore More",
        650,
    ),
    "a row of limits without a name": (
        f"{PLANS}\nFunds 2027,-,0,700",
        "",
        "--column 'upper=Funds 2027'",
        650,
    ),
    "a sense in other words": (
        [PLANS, "resource,limit,type\nspend,700,no less than"],
        "--limits second.csv",
        "--ignore type",
        650,
    ),
    "a lookup sheet": (
        {"Arcs": "from,to,pipe\ns,a,DN1\ns,b,DN2", "Pipes": "type,capacity\nDN1,4\nDN2,5"},
        "",
        "--ignore Pipes",
        2,
    ),
    "capacities of nodes": (
        {"Arcs": ARCS, "Hubs": "node,capacity\na,1\nb,2"},
        "",
        "--ignore Hubs",
        1100,
    ),
    "a sheet with as many new nodes": (
        {"Arcs": "from,to\na,b", "Tasks": "task\nc\nd\na\nb"},
        "--problem antichain",
        "--nodes Tasks",
        3,
    ),
    "members that spill over": (
        {"Sets": "set,cost,elements\nn,2,101,102\ne,2,103,104"},
        "--problem cover",
        "--ignore D",
        4,
    ),
    "a sign between spaces": (
        "set,cost,elements\nx,1,a + b\ny,1,c + d\nz,9,a + b + c + d",
        "--problem partition",
        "--separator ' + '",
        2,
    ),
    "a space within members": (
        "duty,trips\nx,Trip 1\ny,Trip 2",
        "--problem partition",
        "--separator ';'",
        2,
    ),
    "names of two words": (
        "set,cost,elements\nn,12,Old Town\ns,9,New Town\ne,7,Old Harbour\nw,3,New Harbour",
        "--problem cover",
        "--separator ';'",
        31,
    ),
    "slashes between members": (
        "set,cost,elements\nn,12,A/B\ns,9,B/C\ne,15,A/C",
        "--problem cover",
        "--separator '/'",
        21,
    ),
    "dashes between members": (
        "set,cost,elements\nn,12,101-102\ns,9,102-103\ne,15,101-103",
        "--problem cover",
        "--separator '-'",
        21,
    ),
    "a word for all members": (
        "set,cost,elements\nn,12,a b\ns,9,b c\ne,15,All",
        "--problem cover",
        "--labels exact",
        36,
    ),
    "a dash for no node": ("from,to\n-,a\n-,b", "", "--labels exact", 2),
    "a typeset apostrophe": ("from,to\ns,O'Hare\nO\u2019Hare,t", "", "--labels merged", 1),
    "a subtotal of arcs": (f"{ARCS}\ns,Total,900", "", "--ignore Total", 1100),
    "the margins of a pivot table": (
        f"{ARCS}\ns,All,900\na,All,600\nAll,t,1050",
        "",
        "--ignore All",
        1100,
    ),
    "a total in the index": (
        ",from,to,capacity\n0,1,2,4\n1,1,3,5\nTotal,2,5,9",
        "",
        "--ignore Total",
        9,
    ),
    "subtotals of one name": (
        "block,npv\nw,3\nw,5\nSubtotal,8\nf,1\nf,4\nSubtotal,5",
        "",
        "--ignore Subtotal",
        9,
    ),
    "a total with all elements": (
        "set,cost,elements\nn,2,a\ne,3,b\nf,4,b c\nTotal,9,a b c",
        "--problem set-packing",
        "--ignore Total",
        6,
    ),
    "an average": (
        [ARCS, "node,weight\ns,1\na,2\nb,3\nt,4\nAverage,2.5"],
        "--problem antichain --nodes second.csv",
        "--ignore Average",
        5,
    ),
    "a footer": ("from,to\ns,a\ns,b\na,t\nUpdated,2026-03-01", "", "--ignore Updated", 2),
    "a subtotal": (
        "\n".join([HEAD, *PROJECTS[:2], "w,Subtotal,830,850", *PROJECTS[2:]]),
        "",
        "--ignore Subtotal",
        860,
    ),
}


@pytest.mark.parametrize(("table", "arguments", "option", "value"), STOPPED.values(), ids=STOPPED)
def test_what_could_change_the_answer_stops_the_run(solve, table, arguments, option, value):
    message = solve(table, arguments)
    assert re.search(r"(line|row) \d+: .*" + re.escape(option), str(message))
    assert solve(table, f"{arguments} {option}") == value


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("from,to\na,b\nb,c\n\nnode,weight\na,5", "line 5: .* second table"),
        ("from,to\na,b\nb,c\nAufgabe,Dauer\na,5\nb,6", "line 4: .* second table"),
        ("from,to\n1,2\n2,3\njob,days\n1,5", "line 4: .* second table"),
        ("from,to\na,b\nb,c\n\nwho,what\na,Ann\nb,Bo", "line 5: .* second table"),
        ("from,to\na,b\nTo,From\nc,b\nTo,From\nd,b", "line 3: .* second table"),
        ("source,target\nsource,target\nsource,a", "line 2: this row repeats the header"),
        ("from,to\n#N/A,b", "line 2: from is the error '#N/A'"),
        ("from,to\na,#BEZUG!", "line 2: to is the error"),
        (f"{PLANS}\nupper,,,none", "line 6: spend is 'none', which is not a number"),
        (f"{BARE}\nBudget,9999,700", "line 6: .* may hold limits"),
        ("block,npv,,kg\np,1,,1\nmax,,,9\n,,,5", "line 4 has nothing but kg"),
        (f"{PLANS}\nBudget,700,,", "line 6: option is '700'; put each limit under its resource"),
        ("from,to,capacity\na,b,4 MB", "line 2: .* without a unit"),
        ("pairing,flights\nx,[1 2 ... 9]", "line 2: .* cut short"),
        ("from,to,capacity\na,b,1:30\nb,c,45", "line 2: .* both times and plain numbers"),
    ],
)
def test_what_no_option_settles_is_refused(solve, table, message):
    assert re.search(message, str(solve(table)))


@pytest.mark.parametrize(
    ("table", "arguments", "value"),
    [
        (PLANS, "", 860),
        (plans_with("owner", "Ann|Bo|Ann|"), "", 650),
        (
            plans_with("notes", "see rebuild||needs 2 permits|after w", "upper,,,700,agreed 2026"),
            "",
            650,
        ),
        (plans_with("staff", "3|5|1|4"), "", 650),
        (plans_with("name", "extend|rebuild|overhaul|electrify"), "", 650),
        (plans_with("grade", "F|W|W|F"), "", 650),
        (f"{BARE}\nBudget,0,700", "", 650),
        (f"Plan,2027\nMade by,Ann\n\n{PLANS}\nMax. (k€),,,700".replace("Max.", "Max"), "", 650),
        ("No,from,to,when,unit\n1,s,a,2027-01-02,t\n2,s,b,3.1.2027,t\n3,b,c,,t", "", 2),
        ("Edge ID,from,to,note\n1001,s,a,x\n1007,s,b,y", "", 2),
        (",from,to\n0,s,a\n5,s,b", "", 2),
        (ARCS, "--problem antichain", 2),
        ("from,to,capacity\na,sum,1\nb,sum,2\nsum,total,3", "", 3),
        ("from,to,capacity\n1,2,1\n2,3,0", "--problem paths", 1),
        ("from,to\ns,Caf\xe9\nCafe\u0301,t", "", 1),
        ("from,to\n007,7\n1.1,1.10", "--problem antichain", 2),
        ("set,elements,cost\nnorth,a,2\neast,b,2\nfar,c,4", "--problem cover", 8),
        (
            'set,elements,cost\nl,"[np.int64(1), np.int64(2)]",5\no,[1],3\nb,[2],4',
            "--problem partition",
            5,
        ),
        (
            [CREWS.replace(",8", ",7:20"), "base,max,note\nKBP,7:20,agreed"],
            "--limits second.csv",
            5,
        ),
        ([CREWS.replace(",8", ",7:20"), "base,max\nKBP,7.33"], "--limits second.csv", 7),
        ({"About": "Plan,2027\nspend,what it costs", "Plans": f"{PLANS}\n{UPPER}"}, "", 650),
        (
            {"Plans": f"{PLANS}\n{UPPER}", "Owners": "name,choice,owner\nw,extend,Ann\nf,,Bo"},
            "",
            650,
        ),
        ({"Arcs": ARCS, "Nodes": "task,weight\ns,1\na,2\nb,3\nt,4"}, "", 1100),
        (f"{PLANS}\n{UPPER}", "--minimize", 430),
        (f"{PLANS}\n{UPPER}".replace("spend", "Risk index"), "", 650),
        (f"{HEAD}\nw,low,310,260\nw,high,520,590\nf,minimum,0,200\n{UPPER}", "", 310),
        (f"{HEAD}\nsafety,upgrade,0,600\nw,e,310,260\nw,r,520,590\nupper,,,900", "", 310),
        (plans_with("currency,status", "€,active|€,active|€,active|€,active"), "", 650),
        ([PLANS, ",upper\nspend,700"], "--limits second.csv", 650),
        ([PLANS, "resource,upper,unit\nspend,700,L"], "--limits second.csv", 650),
        ("from,to,year,day,SKU\ns,a,2026,5 Jan,77\ns,b,2027,9 Feb,12", "", 2),
        ({"Crews": CREWS, "Log": "version,author\n1,Ann"}, "", 5),
        ('set,elements\nx,"[(1, 2), (2, 3)]"\ny,"[(1, 3)]"', "--problem partition", 2),
    ],
)
def test_what_is_harmless_needs_no_option(solve, table, arguments, value):
    assert solve(table, arguments) == value


def test_twins_are_found_in_a_table_of_any_size(save):
    rows = "".join(f"task {n},task {n + 1}\n" for n in range(100_000))
    path = save("arcs.csv", f"from,to\n{rows}Task 99999,end\n")
    with pytest.raises(mf.InputError, match=r"line 100002: from has 'Task 99999', and line 100000"):
        mf.read(path)
    assert mf.read(path, labels="merged", source="TASK 0", sink="end").solve().value == 2


def test_the_summary_says_what_was_read_as_what_and_what_was_not(save):
    sheets = {
        "Plans": [
            ["project", "npv", "kg", "owner", "m²"],
            ["w", 1, 2, "Ann", 7],
            ["w", 2, 3, "Ann", 7],
        ],
        "Limits": [["name", "max"], ["kg", 5]],
        "About": [["Draft"]],
    }
    result = mf.read(save("plans.xlsx", workbook_of(sheets))).solve()
    read, unread = str(result).partition("  read ")[2].split("  not read ")
    assert read.split()[:9] == [
        "'project'",
        "as",
        "block,",
        "'npv'",
        "as",
        "value,",
        "'kg'",
        "as",
        "resource",
    ]
    assert re.search(r"sheet 'Limits':\s+'name' as resource,\s+'max' as upper", read)
    assert unread == "'owner', 'm²', sheet 'About'"
    assert "not read" in result._repr_html_()


def test_ignore_takes_a_column_out_of_its_role_and_must_name_something(save):
    path = save("arcs.csv", ARCS)
    assert mf.read(path, ignore=["Capacity"]).solve().value == 2
    with pytest.raises(mf.InputError, match="ignore= names 'size', which is no column"):
        mf.read(path, ignore=["size"])

"""A planner's rules in tables and on the command line, and the workbook that comes out."""

import csv
import json
import pickle
from itertools import pairwise
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import maxfront as mf
from maxfront._cli import main
from planners import Budget, Roster, best_of
from samples import HOSTILE

PORTFOLIO = Path(__file__).parents[1] / "examples" / "portfolio.xlsx"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [own.split(",") for own in rows.split()] if isinstance(rows, str) else rows
        )
    return name


def sheets_of(path):
    book = openpyxl.load_workbook(path)
    assert not any(
        cell.data_type == "f" or cell.hyperlink for own in book for row in own for cell in row
    )
    return {sheet.title: list(map(list, sheet.values)) for sheet in book}


def decimal(number):
    return None if number is None else float(number * 12)


def test_a_budget_in_two_tables_is_that_of_enumeration():
    for seed in range(150):
        model = Budget.random(seed)
        resources = [name for name in model.limits if isinstance(name, str)]
        rows = [
            ["project", "option", "region", "npv", *resources, "mandatory", "requires", "excludes"]
        ]
        for row in model.rows:
            own = [rule for rule in model.rules if rule[1] in (row["block"], row["variant"])]
            rules = [
                "; ".join(n for verb, _, names in own for n in names if verb == kind)
                for kind in rows[0][-2:]
            ]
            labels = [row[key] for key in ("block", "variant", "region", "value")]
            rows.append(
                [
                    *labels,
                    *(decimal(row[n]) for n in resources),
                    "x" * (row["block"] in model.mandatory),
                    *rules,
                ]
            )
        following = {a: b for chain in model.carry for a, b in pairwise(chain)}
        limits = [["resource", "min", "max", "penalty", "carry to"]]
        for name, bounds in model.limits.items():
            price = model.penalty.get(name)
            if name in resources:
                limits.append(
                    [name, *map(decimal, bounds), price and float(price), following.get(name)]
                )
            else:
                limits.append([": ".join(name), *bounds, decimal(price), None])
        for row in rows[1:]:
            row[3] *= 12
        problem = mf.read(
            saved("a.csv", rows), limits=saved("b.csv", limits), maximize=model.maximize
        )
        assert problem.solve().value == decimal(best_of(model, model.plans().values())), seed


def test_crews_in_three_tables_are_those_of_enumeration():
    for seed in range(150):
        model = Roster.random(seed)
        each = zip(
            model.sets.items(),
            model.cost,
            model.base,
            model.hours,
            model.copies.values(),
            strict=True,
        )
        pairings = [[name, ";".join(own), float(cost), *rest] for (name, own), cost, *rest in each]
        flights = [
            [
                name,
                demand,
                *(own.get(name) and float(own[name]) for own in (model.shortfall, model.surplus)),
            ]
            for name, demand in model.demand.items()
        ]
        limits = [[name.replace("max_sets", "crews"), *own] for name, own in model.limits.items()]
        problem = mf.read(
            saved("a.csv", [["pairing", "flights", "cost", "base", "hours", "copies"], *pairings]),
            elements=saved(
                "b.csv", [["flight", "crews needed", "cancellation", "deadhead"], *flights]
            ),
            limits=saved("c.csv", [["base", "lower", "upper"], *limits]),
        )
        assert problem.solve().value == best_of(model, model.plans().values()), seed


@pytest.mark.parametrize(
    ("cell", "value"), [("erp: basic; erp: full", 515), ("erp", 515), ("basic", 510)]
)
def test_several_variants_of_one_block_mean_any_of_them(cell, value):
    rows = "project,option,npv,spend,optional,requires erp,basic,10,10,yes,"
    rows += " erp,full,15,20,yes, upper,,,100,,"
    rows = [own.split(",") for own in rows.split()] + [["shop", "build", 500, 10, "yes", cell]]
    assert mf.read(saved("a.csv", rows)).solve().value == value


ITEMS = "item,weight,value tent,5,10 stove,4,40 rope,6,30 map,3,50"


@pytest.mark.parametrize(
    "read",
    [
        lambda: mf.read(saved("a.csv", f"{ITEMS} upper,10,")),
        lambda: mf.read(saved("a.csv", f"{ITEMS} Capacity,10,")),
        lambda: mf.read(saved("a.csv", ITEMS.replace("item", "name")), upper={"Weight": 10}),
        lambda: mf.read(saved("a.csv", ITEMS.replace("item", "project")), upper={"weight": 10}),
        lambda: mf.read(
            saved("a.csv", ITEMS), limits=saved("b.csv", "resource,capacity weight,10")
        ),
        lambda: mf.read(pd.read_csv(saved("a.csv", ITEMS)).rename_axis("id"), upper={"weight": 10}),
        lambda: mf.VariantModel.from_frame(
            pd.read_csv(saved("a.csv", ITEMS)),
            block="item",
            value="value",
            maximize=True,
            upper={"weight": 10},
        ),
    ],
)
def test_a_plain_table_of_items_is_a_knapsack(read):
    result = read().solve()
    assert [item for item, own in result.choice.items() if own is not None] == ["stove", "map"]
    assert result.value == 90


YEARS = "project,option,npv,y2028,y2027,staff a,big,90,9,1,3 b,big,20,1,1,2 upper,,,5,7,4"


@pytest.mark.parametrize(
    ("rows", "flags", "value"),
    [
        ("", "", 20),
        ("carry,,,,y2028,", "", 90),
        ("carry,,,yes,yes,", "", 90),
        ("carry,,,yes,yes, penalty,,,,,3", "", 107),
        ("penalty,,,,,3", "--carry y2027 y2028 --penalty staff=0.5", 109.5),
        ("", "--upper y2028=10 --upper staff=inf", 110),
        ("", "--upper y2028=10 --upper staff=5 --upper option:big=1", 90),
    ],
)
def test_rows_and_flags_state_soft_and_carried_limits(rows, flags, value, capsys):
    assert (
        main(["solve", saved("a.csv", f"{YEARS} {rows}"), "--optional", "--json", *flags.split()])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["value"] == value


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        (ITEMS, "", "the items have no limit; pass --upper weight=NUMBER"),
        (f"{YEARS} carry,,,,,yes", "", "line 5: it is open where the rest of 'staff' goes"),
        (f"{YEARS} carry,,,y2027,y2028,", "", "in a circle"),
        (f"{YEARS} carry,,,staff,staff,", "", "two limits carry over to 'staff'"),
        (f"{YEARS} carry,,,y2029,,", "", "line 5: 'y2029' is no column"),
        (f"{YEARS} penalty,,7,,,", "", "npv is '7', but it has no limit"),
        (f"{YEARS} penalty,,,-1,,", "", "must not be negative"),
        (YEARS, "--upper option:small=1", "no variant has 'small' under 'option'"),
        (YEARS, "--sweep y2030=1,2", "--sweep names 'y2030', which has no limit"),
        (YEARS, "--why-not c", "--why-not names 'c', which is none of"),
        (YEARS, "--demand 2", "--demand does not apply"),
        (
            "project,option,npv,kind a,x,1,red a,y,2, b,x,1,red",
            "--upper kind:red=1",
            "line 3: kind is empty",
        ),
        ("project,npv,optional,mandatory a,1,yes,yes", "", "says otherwise"),
        (
            "pairing,flights,cost,copies p,a,1,1.5",
            "",
            "line 2: copies is '1.5', and must be a whole",
        ),
        (f"{ITEMS} map,3,50", "--upper weight=9", "line 6: item is 'map', as it is in line 5"),
        ("project,npv,exclusive a,1,g1 b,1,g1", "", "groups that exclude each other"),
        ("source,target a,b", "--explain", "no MaxFront"),
    ],
)
def test_a_wrong_rule_or_question_is_named(rows, flags, message, capsys):
    assert main(["solve", saved("a.csv", rows), *flags.split()]) == 2
    assert message in capsys.readouterr().err


def test_flights_come_from_flags_from_a_sheet_or_from_their_memberships(capsys):
    main(
        [
            "solve",
            saved("a.csv", "pairing,flights,cost both,F1;F2,500"),
            "--demand",
            "2",
            "--copies",
            "inf",
        ]
    )
    assert "value    1000" in capsys.readouterr().out
    legs = (
        "pairing,flight,cost,demand,departs,arrives both,F1,500,2,7:00,8:30 both,F2,,2,23:00,0:45"
    )
    problem = mf.read(saved("b.csv", legs), copies=2)
    assert (problem.solve().value, problem.to_dict()["times"]) == (1000, [[7, 8.5], [23, 24.75]])
    with pd.ExcelWriter("c.xlsx", engine="openpyxl") as book:
        pd.read_csv("a.csv").to_excel(book, sheet_name="Pairings", index=False)
        departures = pd.to_datetime(["2027-01-04 07:00", "2027-01-05 09:30", "2027-01-05 12:00"])
        flights = {
            "Flight": ["F1", "F2", "F3"],
            "Cancellation": [None, None, 70],
            "Departure": departures,
        }
        pd.DataFrame(flights | {"Arrival": departures + pd.Timedelta("1h")}).to_excel(
            book, sheet_name="Flights", index=False
        )
    result = mf.read("c.xlsx").solve()
    assert (result.value, result.missed, result.problem.to_dict()["times"][1]) == (
        570,
        {"F3": 1},
        [33.5, 34.5],
    )
    with pytest.raises(mf.InputError, match="if it is 'F1', pass labels='merged'"):
        mf.read("a.csv", elements=saved("d.csv", "flight,cancellation f1,9"))


def test_what_a_planner_may_have_meant_otherwise_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["solve", saved("a.csv", ITEMS), "--upper", "weight=2.500"])
    assert "write it as 2500 or 2.5000" in capsys.readouterr().err
    with pytest.raises(mf.InputError, match="in different units"):
        mf.read(
            saved("a.csv", "item,value,capex(k€) a,1,5"),
            limits=saved("b.csv", "name,max(€) capex,9"),
        )
    with pytest.raises(mf.InputError, match="line 4: flight is 'Total'"):
        mf.read(
            saved("a.csv", "pairing,flights,cost p,a;b,1"),
            elements=saved("b.csv", "flight,demand a,1 b,2 Total,3"),
        )
    with pd.ExcelWriter("c.xlsx", engine="openpyxl") as book:
        pd.read_csv(saved("a.csv", f"{ITEMS} upper,10,")).to_excel(book, index=False)
        pd.DataFrame({"item": ["tent"]}).to_excel(book, sheet_name="Mandatory", index=False)
    with pytest.raises(mf.InputError, match="as mandatory, such as 'tent'"):
        mf.read("c.xlsx")
    german = mf.read(
        saved("a.csv", "project,npv,Pflicht a,-1,ja b,-1,nein"), columns={"mandatory": "Pflicht"}
    )
    assert german.solve().value == -1


def test_the_number_of_sets_is_swept_without_a_limit_on_it(capsys):
    rows = "pairing,flights,cost p,a;b,9 q,a,1 r,b,1"
    main(["solve", saved("a.csv", rows), "--sweep", "crews=0:2:1", "--json"])
    assert json.loads(capsys.readouterr().out)["sweep_answers"][0]["value"] == [None, 9, 2]


def test_one_command_takes_the_portfolio_to_a_workbook_and_a_picture(capsys):
    questions = ["--sweep", "spend 2027=4500:6500:1000", "--why-not", "Harbour solar park"]
    assert (
        main(["solve", str(PORTFOLIO), "--output", "plan.xlsx", "--plot", "plan.svg", *questions])
        == 0
    )
    given, sheets, result = sheets_of(PORTFOLIO), sheets_of("plan.xlsx"), mf.read(PORTFOLIO).solve()
    assert list(sheets) == ["Plan", "Limits", "Sweep", "Why not", "Summary"]
    assert [row[1:] for row in sheets["Plan"]] == given["Projects"][2:]
    heading, *rows = sheets["Plan"]
    chosen = pd.DataFrame([row for row in rows if row[0] == "yes"], columns=heading)
    limits = pd.DataFrame(sheets["Limits"][1:], columns=sheets["Limits"][0]).set_index("Limit")
    assert chosen["NPV"].sum() - limits["Penalty"].sum() == result.value == sheets["Sweep"][2][2]
    assert all(chosen[name].sum() == limits["Used"][name] for name in result.usage)
    years = limits[:5].astype({"Carried in": float}).fillna({"Carried in": 0})
    assert (years["At most"] + years["Carried in"] - years["Used"] == years["Slack"]).all()
    assert sheets["Why not"][1][3] == result.value - result.why_not("Harbour solar park").value
    printed, picture = capsys.readouterr().out, Path("plan.svg").read_text()
    assert all(f" {name}: " in printed for name in limits.index[limits["Binds"] == "yes"])
    assert all(
        f"{project}: {option}" in picture
        for project, option in chosen[["Project", "Option"]].values
    )


def test_an_infeasible_model_is_explained_everywhere(capsys):
    flags = ["--upper", "Spend 2027=300", "--output", "why.xlsx", "--plot", "why.svg"]
    assert main(["solve", str(PORTFOLIO), *flags]) == 1
    assert "raise the most for Spend 2027 by 860, from 300 to 1160" in capsys.readouterr().out
    assert sheets_of("why.xlsx")["Conflict"][-1][-1] == 1160
    assert "at most 300 → 1,160" in Path("why.svg").read_text()
    statuses = [
        mf.read(PORTFOLIO, upper={"Spend 2027": own}).solve().status for own in (1159, 1160)
    ]
    assert statuses == ["infeasible", "optimal"]


def test_labels_stay_text_in_a_workbook():
    labels = [
        "=1+1",
        "007",
        "1e3",
        "https://example.org",
        "<r><t>x</t></r>",
        "{=A1}",
        "@a",
        "2027-01-01",
    ]
    rows = [
        ["=item", "weight", "value", "code"],
        *([own, 1, 2, f"0{at}1"] for at, own in enumerate(labels)),
    ]
    problem = mf.read(
        saved("a.csv", rows), columns={"block": "=item"}, upper={"weight": 99}, labels="exact"
    )
    mf.write(pickle.loads(pickle.dumps(problem)).solve(), "own.xlsx")
    assert [row[1:] for row in sheets_of("own.xlsx")["Plan"]] == rows
    nodes = [*HOSTILE, 12, "x" * 40_000]
    mf.write(mf.MaxAntichain([], nodes=nodes).solve(), "any.xlsx")
    cells = [row[0] for row in sheets_of("any.xlsx")["Plan"][1:]]
    assert (len(cells), cells[-2], set(map(type, cells)) - {type(None)}) == (
        len(nodes),
        "12",
        {str},
    )


def test_answers_need_room():
    model = mf.read(saved("a.csv", f"{ITEMS} upper,10,"))
    result, sweep = model.solve(), model.sweep("weight", upper=[3, 7])
    mf.write(result, "a.json", answers=[sweep, result.why_not("tent"), model.explain()])
    fields = json.loads(Path("a.json").read_text())
    assert fields["sweep_answers"][0]["value"] == [50, 90]
    assert fields["why_not_answers"][0]["why_not"]["dropped"] == ["stove"]
    for path, answers, message in [
        ("b.csv", [sweep], "has room"),
        ("b.xlsx", [result], "no sweep"),
    ]:
        with pytest.raises(mf.InputError, match=message):
            mf.write(result, path, answers=answers)


JOBS = (
    "job,technician,hours,cost a,Ann,4,100 a,Bob,5,150 b,Ann,3,60 b,Bob,2,90 c,Ann,3,50 c,Bob,4,120"
)
ROLES = {"block": "job", "variant": "technician"}


def test_a_total_is_limited_for_each_kind():
    """Ann is the cheaper for all three, and has the time for two."""
    limits = saved("limits.csv", [["resource", "upper"], ["hours: Ann", 7], ["hours: Bob", 6]])
    problem = mf.read(saved("jobs.csv", JOBS), columns=ROLES, limits=limits)
    mf.write(problem, "jobs.json")
    for own in problem, mf.read("jobs.json"):
        assert own.solve().choice == {"a": "Ann", "b": "Bob", "c": "Ann"}
    assert mf.read("jobs.csv", columns=ROLES, upper={"hours: Ann": 3}).solve().value == 290
    assert mf.read("jobs.csv", columns=ROLES, upper={"technician: Ann": 3}).solve().value == 210
    with pytest.raises(mf.InputError, match=r"'HEADING: Ann'.*'technician: Ann'"):
        mf.read("jobs.csv", columns=ROLES, upper={"Ann": 7})


def test_the_column_of_a_table_of_elements_can_be_named():
    sets = saved("depots.csv", "set,cost,elements north,2,a;b south,3,b;c")
    districts = saved("districts.csv", "district,demand a,0 b,1 c,1")
    columns = {"element": "district"}
    assert mf.read(sets, "cover", elements=districts, columns=columns).solve().value == 3
    with pytest.raises(mf.InputError, match="no column is called 'district'"):
        mf.read(sets, "cover", columns=columns)

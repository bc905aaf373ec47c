"""Workbooks as spreadsheet programs and libraries save them."""

import datetime as dt
import io
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

import maxfront as mf
from maxfront._data.problem import data_of
from spreadsheets import rewritten, workbook_of

PLANS = [
    ["project", "option", "npv", "y1", "y2"],
    ["w", "a", 3, 1, 1],
    ["w", "b", 5, 1, 9],
    ["f", "c", 1, 1, 1],
    ["upper", None, None, 5, 5],
]


@pytest.fixture
def book(tmp_path):
    def book(rows, merges=(), formats=None, **others):
        made = openpyxl.Workbook()
        for name, own in {"Sheet": rows, **others}.items():
            sheet = made[name] if name in made else made.create_sheet(name)
            for row in own:
                sheet.append(row)
        for cells in merges:
            made.active.merge_cells(cells)
        for cell, format in (formats or {}).items():
            made.active[cell].number_format = format
        made.save(tmp_path / "a.xlsx")
        return tmp_path / "a.xlsx"

    return book


def test_a_workbook_is_read_as_excel_shows_it(book):
    rows = [
        ["from", "to", "weight"],
        [7, 1.125, 0.1 + 0.2],
        [dt.date(2027, 1, 2), dt.datetime(2027, 1, 2, 8, 30), 1.125],
        [7, 8, "2,5"],
    ]
    problem = mf.read(book(rows, formats={"B4": "000", "C2": "0%", "C3": "#,##0.0"}))
    assert problem.labels == [("7", "1.125"), ("2027-01-02", "2027-01-02 08:30:00"), ("7", "008")]
    assert data_of(problem).weights.given() == [Decimal("0.3"), Decimal("1.125"), Decimal("2.5")]


@pytest.mark.parametrize("merges", [["A2:A3"], ["D5:E5"], ["A5:C5"], ["D2:D4"], ["A2:A3", "D5:E5"]])
def test_merged_cells_say_what_their_first_says(book, merges):
    expected = mf.read(book(PLANS)).to_dict()
    assert mf.read(book(PLANS, merges)).to_dict() == expected


def test_headings_may_be_merged_over_two_rows(book):
    rows = [["Plan"], ["project", "option", "npv", "spend"], [None] * 3 + ["y1", "y2"], *PLANS[1:]]
    merges = ["A1:E1", "A2:A3", "B2:B3", "C2:C3", "D2:E2"]
    assert mf.read(book(rows, merges)).solve().usage == {"y1": 2, "y2": 2}


@pytest.mark.parametrize("format", ["[h]:mm", "h:mm", "hh:mm:ss", "[$-F400]h:mm:ss\\ AM/PM"])
@pytest.mark.parametrize(("limit", "value"), [(25.5, 5), (25.3, 7), (dt.timedelta(hours=26), 5)])
def test_times_are_hours(book, format, limit, value):
    rows = [
        ["pairing", "flights", "cost", "base", "hours"],
        ["long", "101 102", 5, "KBP", (25 + 1 / 3) / 24],
        ["out", 101, 3, "KBP", dt.time(4, 20)],
        ["back", 102, 4, "ODS", 4],
    ]
    path = book(rows, formats={"E2": format}, limits=[["base", "upper"], ["KBP", limit]])
    result = mf.read(path).solve()
    assert (result.value, result.exact) == (value, True)
    assert result.hours["KBP"] == (76 if value == 5 else 13) / 3


def test_a_time_against_a_plain_limit_needs_its_unit(book):
    rows = [["project", "npv", "work"], ["p", 1, dt.time(1, 30)], ["upper", None, 90]]
    with pytest.raises(mf.InputError, match=r"row 2: .* add '\(hours\)' to the heading"):
        mf.read(book(rows))
    assert mf.read(book([["project", "npv", "work (hours)"], *rows[1:]])).solve().value == 1


def test_a_list_that_excel_took_for_a_number(book):
    rows = [["pairing", "flights", "cost"], ["long", 101102, 5], ["out", 101, 3], ["back", 102, 4]]
    assert mf.read(book(rows, formats={"B2": "#,##0"})).solve().value == 5
    path = book(rows[:3], formats={"B2": "#,##0"})
    with pytest.raises(mf.InputError, match=r"row 2: .* one number that shows as '101,102'"):
        mf.read(path)
    assert mf.read(path, separator=",").solve().value == 5


def test_one_number_in_two_formats_is_ambiguous(book):
    path = book([["from", "to"], ["s", 1.1], [1.1, "t"]], formats={"A3": "0.00"})
    with pytest.raises(mf.InputError, match=r"from has '1\.10', and row 2 has '1\.1'"):
        mf.read(path)
    assert [mf.read(path, labels=own).solve().value for own in ("merged", "exact")] == [1, 2]


@pytest.mark.parametrize("place", [(1, 0), (1, 1), (1, 2), (2, 3), (4, 4)])
@pytest.mark.parametrize(
    ("cell", "message"), [("#REF!", "the error '#REF!'"), ("=1+1", "a formula that was saved")]
)
def test_a_cell_without_a_value_is_no_label_no_number_and_no_absent_limit(
    book, place, cell, message
):
    rows = [list(row) for row in PLANS]
    rows[place[0]][place[1]] = cell
    with pytest.raises(mf.InputError, match=f"row {place[0] + 1}: \\w+ is {message}"):
        mf.read(book(rows))


def test_a_formula_counts_only_with_a_true_result(save):
    def written(*result, mode="auto"):
        with xlsxwriter.Workbook(data := io.BytesIO()) as made:
            made.set_calc_mode(mode)
            sheet = made.add_worksheet()
            sheet.write_row(0, 0, ["from", "to", "weight"])
            sheet.write_row(1, 0, ["a", "b"])
            sheet.write_formula(1, 2, "=2*130", None, *result)
        return data.getvalue()

    assert mf.read(save("a.xlsx", written(260))).solve().value == 260
    for data in written(), written(260, mode="manual"):
        with pytest.raises(mf.InputError, match="row 2: weight is a formula that was saved"):
            mf.read(save("a.xlsx", data))
    computed = rewritten(written(), b' fullCalcOnLoad="1"', b"")
    assert mf.read(save("a.xlsx", computed)).solve().value == 0
    resaved = rewritten(
        computed, b"</c></row></sheetData>", b"</c><c><f>2</f><v>0</v></c></row></sheetData>"
    )
    with pytest.raises(mf.InputError, match="row 2: weight is a formula that was saved"):
        mf.read(save("a.xlsx", resaved))


def test_a_formula_may_compute_an_empty_cell(save):
    data = workbook_of({"Arcs": [["from", "to", "lower", "upper"], ["a", "b", 1, 99]]})
    data = rewritten(data, b't="n"><v>99</v>', b't="str"><f>""</f><v></v>')
    assert mf.read(save("a.xlsx", data), "flow").solve().value == 1


def test_hidden_rows_and_columns_are_read_and_hidden_sheets_accounted_for(book):
    made = openpyxl.load_workbook(path := book(PLANS, Old=PLANS[:2]))
    made["Sheet"].row_dimensions[2].hidden = made["Sheet"].column_dimensions["E"].hidden = True
    made["Old"].sheet_state = "hidden"
    made.save(path)
    assert mf.read(path).solve().selected == ["a", "c"]
    made.create_sheet("Money").append(["y1", 1])
    made["Money"].sheet_state = "hidden"
    made.save(path)
    with pytest.raises(mf.InputError, match="sheet 'Money', row 1: this sheet is not read"):
        mf.read(path)


def test_a_fault_in_a_workbook_names_its_sheet_and_row(book, save):
    path = book([[], ["from", "to", "weight"], ["a", "b", dt.date(2027, 5, 1)]])
    with pytest.raises(
        mf.InputError, match=r"a\.xlsx, sheet 'Sheet', row 3: weight is '2027-05-01'"
    ):
        mf.read(path)
    with pytest.raises(mf.InputError, match="no sheet is called 'Plan'; the sheets are 'Sheet'"):
        mf.read(path, sheet="Plan")
    with pytest.raises(mf.InputError, match="the workbook is damaged"):
        mf.read(save("cut.xlsx", path.read_bytes()[:-50]))

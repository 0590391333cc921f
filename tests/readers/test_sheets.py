import datetime
import gzip
import unicodedata

import openpyxl
import pytest

from motsp import InputError, InputWarning, read
from motsp.readers.sources import read_sheets

CLEAN = "from,to,km\nZürich,Genève,1234.5\nZürich,St. Gallen,2\nGenève,St. Gallen,3.125\n"
SEMICOLONS = "from;to;km\nZürich;Genève;1234,5\nZürich;St. Gallen;2\nGenève;St. Gallen;3,125\n"
KM = [[0, 1234.5, 2], [1234.5, 0, 3.125], [2, 3.125, 0]]
NAMES = ("Zürich", "Genève", "St. Gallen")
MATRIX = [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, KM, strict=True))]
SAVED = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(CLEAN.encode("utf-16-le")),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " ,\u00a0").replace("\n", " \n"),
    "quotes": "".join('"' + line.replace(",", '" , "') + '"\n' for line in CLEAN.splitlines()),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "title": "Legs; 2024\nBy Anna, Bern\n\n" + CLEAN,
    "comments": CLEAN.replace("2\n", "2\n# checked, 2024\n"),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "apostrophes": CLEAN.replace("1234.5", "1'234.5"),
    "semicolons": SEMICOLONS,
    "semicolons, title": "Legs, 2024\n" + SEMICOLONS,
    "semicolons, declared": "sep=;\n" + SEMICOLONS,
    "semicolons, points": CLEAN.replace(",", ";"),
    "semicolons, thousands": SEMICOLONS.replace("1234", "1.234"),
    "semicolons, spaced thousands": SEMICOLONS.replace("1234", "1\u202f234"),
    "tabs, decimal commas": SEMICOLONS.replace(";", "\t"),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_result(save, form):
    instance = read(save(SAVED[form]))
    assert instance.costs.tolist() == [KM]
    assert (instance.city_names, instance.objective_names) == (NAMES, ("km",))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ("Zürich", "L’Haÿ-les-Roses")),
        ("cp1252", ("Århus", "São Paulo")),
        ("cp1250", ("Łódź", "Wrocław")),
        ("cp1251", ("Москва", "Київ")),
    ],
)
def test_a_windows_code_page_is_read_with_a_warning(save, page, names):
    text = f"from,to,km\n{names[0]},{names[1]},1\n"
    with pytest.warns(InputWarning, match=f"line 2: .*{page}.* '{names[0]}'"):
        assert read(save(text.encode(page))).city_names == names


@pytest.mark.parametrize(
    ("text", "cost"),
    [("0,1.234\n2,0", 1.234), ("0;1,234\n2;0", 1.234), ("0;1.234\n2,5;0", 1234)],
)
def test_three_digits_after_a_mark_follow_the_table(save, text, cost):
    assert read(save(text)).costs[0, 0, 1] == cost


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0;1.234\n2;0\n", "line 1: '1.234' is ambiguous"),
        ('0,2\n"1,234",0\n', "line 2: '1,234' is ambiguous"),
        ("0\t2\n1,234\t0\n", "line 2: '1,234' is ambiguous"),
        ("0;1,5\n2.5;0\n", "line 2: '2.5' does not go with the table's '1,5'"),
        ("0,1_0\n2,0\n", "line 1: '1_0' is not a number"),
        ('0,1\n"2,0\n', "line 2: a quotation mark"),
        ("", "empty"),
        ("\ufeff \r\n", "empty"),
        (",,\n,,\n", "empty"),
        ("\n<!DOCTYPE html><html>404</html>", "HTML"),
        (b"\x89PNG\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0\0\0", "save it as xlsx"),
        (CLEAN.encode().replace(b"125", b"12\xe9"), "line 4: the UTF-8 text is damaged"),
        (b"PK\x03\x04 and no more", "not an xlsx workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip file is truncated"),
        (CLEAN.encode("utf-16")[:-1], "line 4: the UTF-16 text is truncated"),
    ],
)
def test_broken_or_ambiguous_files_are_refused(save, content, message):
    with pytest.raises(InputError, match=rf"costs\.csv.*{message}"):
        read(save(content))


def test_rows_know_their_lines(save):
    (sheet,) = read_sheets(save('a,b\n\n"two\nlines", 1\nlast,2\n'))
    assert list(sheet.rows(after=1)) == [(3, ["two\nlines", "1"]), (5, ["last", "2"])]


def test_each_visible_worksheet_of_numbers_is_an_objective(save_workbook):
    typed = [["Fares"], [], *([str(c).replace(".", ",") if c else c for c in r] for r in MATRIX)]
    typed[2] = MATRIX[0]
    typed[5][0] = NAMES[2]
    sheets = {"Notes": [["Made by Anna"]], "km": MATRIX, "Old": MATRIX, "€": typed, "Sheet3": []}
    with pytest.warns(InputWarning, match="Notes"):
        instance = read(save_workbook(sheets, hidden=["Old"]))
    assert instance.costs.tolist() == [KM, KM]
    assert (instance.city_names, instance.objective_names) == (NAMES, ("km", "€"))


def test_a_stored_number_is_never_thousands(save_workbook):
    instance = read(save_workbook({"Sheet1": [[0, 1.234], [1234, 0]]}))
    assert instance.costs.tolist() == [[[0, 1.234], [1234, 0]]]
    assert instance.objective_names == ("book",)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "formula without a stored result"),
        (datetime.date(2024, 5, 1), "'2024-05-01.* is not a number"),
        (datetime.time(1, 30), "'01:30:00' beside numbers without that unit"),
        ("#DIV/0!", "is not a number"),
        (True, "'True' is not a number"),
    ],
)
def test_worksheet_cells_that_are_not_numbers_are_refused(save_workbook, cell, message):
    with pytest.raises(InputError, match=f"sheet 'km', line 2: .*{message}"):
        read(save_workbook({"km": [[0, 1, 2], [1, 0, cell], [2, 3, 0]]}))


@pytest.mark.parametrize("zero", [" $-   ", "$ -", "-   €", " £-?? "])
def test_the_accounting_format_writes_zero_as_a_dash(save, zero):
    sign = zero.strip(" -?")
    text = f"from,to,km,toll\nA,B,1,{zero}\nA,C,2,{sign}4.50\nB,C,3,{sign}2.00\n"
    assert read(save(text)).costs[1, 0].tolist() == [0, 0, 4.5]


@pytest.mark.parametrize("cell", ["#DIV/0!", "#REF!", "#WERT!", "-6.4"])
def test_a_faulty_cost_is_not_offered_as_no_leg(save, cell):
    with pytest.raises(InputError, match="line 3") as refusal:
        read(save(CLEAN.replace(",2\n", f",{cell}\n")))
    assert "--no-leg" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "{{0,1,2},{1,0,3},{2,3,0}}\n",
        "ARRAY[[0,1,2],[1,0,3],[2,3,0]]",
        "     [,1] [,2] [,3]\n[1,]    0    1    2\n[2,]    1    0    3\n[3,]    2    3    0\n",
        "          dm\n------------------\n {{0,1,2},{1,0,3},{2,3,0}}\n(1 row)\n",
        'array_agg\n"{{0,1,2},{1,0,3},{2,3,0}}"\n',
        '"","V1","V2","V3"\n"1",9,1,2\n"2",1,9,3\n"3",2,3,9\n',
    ],
)
def test_matrices_as_postgres_and_r_write_them(save, text):
    assert read(save(text)).costs.tolist() == [[[0, 1, 2], [1, 0, 3], [2, 3, 0]]]


@pytest.fixture
def edited(save_workbook):
    """Read a worksheet after a change to it."""

    def read_after(rows, change):
        path = save_workbook({"plan": rows})
        book = openpyxl.load_workbook(path)
        change(book.active)
        book.save(path)
        return read(path)

    return read_after


FARES = [["from", "to", "fare"], ["A", "B", 4], ["A", "C", 7], ["B", "C", 9], ["C", "D", 2]]


def test_merged_cells_share_their_value(edited):
    def merge(sheet):
        sheet.merge_cells("A2:A3")
        sheet.merge_cells("C3:C4")

    with pytest.warns(InputWarning, match="merged cells C3:C4"):
        assert edited(FARES, merge).costs[0, 2].tolist() == [7, 7, 0, 2]


def test_hidden_rows_are_left_out_and_so_are_their_cities_columns(edited):
    def hide(row, column):
        def change(sheet):
            sheet.row_dimensions[row].hidden = sheet.column_dimensions[column].hidden = True

        return change

    with pytest.warns(InputWarning, match="hidden rows are left out: 5"):
        assert edited(FARES, hide(5, "F")).city_names == ("A", "B", "C")
    with pytest.warns(InputWarning, match="hidden rows are left out: 3"):
        assert edited(MATRIX, hide(3, "C")).costs.tolist() == [[[0, 2], [2, 0]]]


def test_units_in_number_formats_count(edited):
    def measure(sheet):
        for row, unit in enumerate(['0 "km"', '0" m"', r"0\ \k\m", '0 "km"'], 2):
            sheet.cell(row, 3).number_format = unit

    instance = edited(FARES, measure)
    assert (instance.units, instance.costs[0, 0, 1:3].tolist()) == (("km",), [4, 0.007])

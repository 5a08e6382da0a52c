import datetime
import zipfile

import pytest
from openpyxl import Workbook

from file_samples import saved
from routetune_solver.errors import InputError
from routetune_solver.formats.tables import read_table
from routetune_solver.formats.text import read_text
from routetune_solver.formats.writing import csv_text, write_text
from routetune_solver.importing.template import workbook_bytes
from routetune_solver.model import limits

CLEAN = "instance,reference\nCafé Ré,1234.5\nb,-2\n"
SEMICOLONS = "instance;reference\nCafé Ré;1234,5\nb;-2\n"
FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "thousands": SEMICOLONS.replace("1234", "1.234"),
    "spaced thousands": SEMICOLONS.replace("1234", "1\u202f234"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "header case and spaces": CLEAN.replace("instance,reference", " Instance , REFERENCE (km)"),
    "reordered and extra": 'note,reference,instance\n"a, b",1234.5,Café Ré\n,-2,b\n',
    "title": "Best costs, March\n\n" + SEMICOLONS,
    "padded title": "Best costs,\n,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", ",,\n\n,,,\n"),
    "persian": CLEAN.replace("1234.5", "۱۲۳۴٫۵").replace("-2", "\u200e−۲"),
    "workbook": workbook_bytes(
        {"about": [["Hello"]], "costs": [["Title"], [], ["instance", "reference"], ["Café Ré", 1234.5], ["b", "-2"]]}
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("columns", [(), ("instance", "reference")])
def test_a_table_reads_alike_however_it_was_saved(tmp_path, form, columns):
    table = read_table(saved(tmp_path, "mes coûts.csv", FORMS[form]), columns=columns)
    assert table.texts("instance") == ["Café Ré", "b"]
    assert table.numbers("reference") == [1234.5, -2]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a,b\n1.250,2\n", 1.25),
        ("a;b\n1,250;2\n", 1.25),
        ("a;b\n1.250;2,5\n", 1250),
        ("a;b\n1.250;2.5\n", 1.25),
        ('a,b\n"1,250",2.5\n', 1250),
    ],
)
def test_the_rest_of_the_table_settles_a_number_with_two_readings(tmp_path, text, first):
    assert read_table(saved(tmp_path, "t.csv", text)).numbers("a") == [first]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;b\n1.250;2\n", "row 2, column 'a': '1.250' is ambiguous: it could mean 1.25 or 1250"),
        ('a,b\n"1,250",2\n', "ambiguous"),
        ("a;version\n1,250;2.1\n", "ambiguous"),
        ("a,b\n1,5,2\n", "row 2: it has 3 cells under 2 headings"),
        ("a,b\n1,2\n\nnan,2\n", "row 4, column 'a': 'nan' is not a finite number"),
        ("a,b\n1e999,2\n", "not a finite number"),
        ("a,b\n,2\n", "the cell is empty"),
        ("a,b,c\n1,2,3\n1,2", "row 3: .*cut off"),
        ('a,b\n1,"2\n3,4\n', "row 2: a quote is never closed"),
        ("a,b,a\n1,2,3\n", "2 columns are named 'a'"),
        ("aa,b\n1,2\n", "no column 'a'. Did you mean 'aa'"),
        ("a,b\n1,فروشگاه\n".encode("cp1256"), "encoding is not UTF-8, and line 2"),
        ("a,b\n1,Łódź\n".encode("cp1250"), "encoding is not UTF-8"),
        ("a,b\n1,é\n".encode() + "2,é\n".encode("cp1252"), "line 3 .* mixes encodings"),
        ("\n", "empty"),
        (FORMS["workbook"][:900], "cut off"),
        (workbook_bytes({"s": [["a", "b"], ["=1+1", 2]]}), "row 2, column 'a'.*formula"),
    ],
    ids=lambda value: value if isinstance(value, str) else "bytes",
)
def test_a_fault_names_its_file_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read_table(saved(tmp_path, "t.csv", content), columns=["a"]).numbers("a")


def test_options_settle_what_a_file_leaves_open(tmp_path):
    path = saved(tmp_path, "t.csv", "a;b\n1.250;فروشگاه\n".encode("cp1256"))
    table = read_table(path, encoding="cp1256", decimal=",")
    assert (table.numbers("a"), table.texts("b")) == ([1250], ["فروشگاه"])


def test_a_workbooks_time_cells_read_as_clock_times(tmp_path):
    workbook = Workbook()
    for row in (["a", "b"], [datetime.time(7, 30), datetime.timedelta(hours=25)]):
        workbook.active.append(row)
    workbook.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert table.texts("a") + table.texts("b") == ["07:30:00", "25:00:00"]


def test_a_workbook_too_large_when_unpacked_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 10_001)
    with pytest.raises(InputError, match="10,001 unpacked bytes"):
        read_table(tmp_path / "t.xlsx")


def test_the_size_limit_is_exact(tmp_path):
    path = saved(tmp_path, "t.txt", "12345")
    assert read_text(path, limit=5) == "12345"
    with pytest.raises(InputError, match="limit of 4"):
        read_text(path, limit=4)


def test_a_mistyped_path_suggests_its_neighbour(tmp_path):
    saved(tmp_path, "monday.csv", "a")
    with pytest.raises(InputError, match=r"no such file. Did you mean 'monday.csv'"):
        read_text(tmp_path / "mondy.csv")


def test_an_unwritable_path_is_bad_input_and_leaves_nothing_behind(tmp_path):
    file = saved(tmp_path, "file", "kept")
    for path in (file / "below.json", tmp_path):
        with pytest.raises(InputError, match="cannot be written"):
            write_text(path, "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("file", "kept")]


def test_text_never_becomes_a_formula_and_numbers_stay_numbers():
    assert csv_text([["=A1", " @x", "-a", -2, "a=b"]]) == "'=A1,' @x,'-a,-2,a=b\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r\r\n", "\r"])
def test_a_long_file_reads_alike_across_the_pieces_it_is_read_in(tmp_path, encoding, end):
    names = [f"stop\n{number}" for number in range(3000)] + ["Café"]
    text = "name,weight\n" + "".join(f'"{name}",1\n' for name in names[:-1]) + "Café,heavy\n"
    table = read_table(saved(tmp_path, "long.csv", text.replace("\n", end).encode(encoding)))
    assert table.texts("name") == names
    with pytest.raises(InputError, match="row 6002, column 'weight'"):
        table.numbers("weight")


def test_a_file_that_goes_missing_while_it_is_read_is_named(tmp_path):
    path = saved(tmp_path, "gone.csv", CLEAN)
    table = read_table(path)
    path.unlink()
    with pytest.raises(InputError, match=r"gone\.csv: it changed while"):
        table.texts("instance")

import pytest

from tests.unit.formats.helpers import saved
from triweave.errors import FormatError
from triweave.formats import read_degree_table

COLUMNS = ("clustering", "c_eff")
ROWS = "2,0.5\n3,0.25\n10,0\n"


def read(folder, content, columns=COLUMNS):
    degrees, values, column = read_degree_table(saved(folder, content, "table.csv"), columns)
    return dict(zip(degrees.tolist(), values.tolist(), strict=True)), column


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "k,c(k)\n" + ROWS,
        "k\n" + ROWS,
        "# k c\n2  0.5\n3  .25\n10 0e0\n",
        "Grad;Wert\r\n2;0,5\r\n3;0,25\r\n10;0\r\n".encode("utf-16"),
        "k\tC\n2\t0,5\n3\t0,25\n10\t0\n",
        "2 0,5\n3 0,25\n10 0\n",
        'k,c\n"2","0,5"\n"3","0,25"\n"10","0"\n',
        "Table 1: clustering, by degree\n\nDEGREE , Clustering ,\n\n10.0, 0,\n3.0, 25%,\n2.0, 50%,\n,,\n",
        ",c_eff,clustering,degree\n0,,,1\n1,0.9,0.5,2\n2,0.9,0.25,3\n3,0.9,0,10\n",
        "Größe;c\n1;NA\n2;0,5\n3;0,25\n10;0".encode("cp1252"),
    ],
)
def test_a_table_saved_another_way_gives_the_same_values(tmp_path, content):
    values, column = read(tmp_path, content)
    assert (list(values.items()), column) == ([(2, 0.5), (3, 0.25), (10, 0.0)], "clustering")


@pytest.mark.parametrize("header", ["k,c_eff(k)", "degree,effective_clustering", "Grad,effektiv"])
def test_effective_clustering_is_told_from_plain(tmp_path, header):
    assert read(tmp_path, f"{header}\n{ROWS}")[1] == "c_eff"
    assert read(tmp_path, f"k,clustering coefficient\n{ROWS}")[1] == "clustering"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1;1.234,5\n1.200;2,5\n", {1: 1234.5, 1200: 2.5}),
        ("1;1.234\n2;2,5\n", {1: 1234, 2: 2.5}),
        ("1;1,234\n2;2,5\n", {1: 1.234, 2: 2.5}),
        ('1,"1,234"\n2,2.5\n', {1: 1234, 2: 2.5}),
        ("1,1.234\n2,10\n", {1: 1.234, 2: 10}),
        ("1;1\u00a0234\n2;7\n", {1: 1234, 2: 7}),
    ],
)
def test_the_other_rows_tell_thousands_from_decimals(tmp_path, content, expected):
    assert read(tmp_path, content, ["knn"])[0] == expected


@pytest.mark.parametrize("content", ['k,count\n2,"1,200"\n3,500\n', "degree;Vertices\n2;1.200\n3;500\n"])
def test_a_column_of_counts_has_thousands(tmp_path, content):
    assert read(tmp_path, content, ["vertices"])[0] == {2: 1200, 3: 500}


def test_a_row_without_a_value_is_not_left_out_in_silence(tmp_path, caplog):
    caplog.set_level("INFO", "triweave.formats")
    assert read(tmp_path, "k,c\n2,0.5\n3,NA\n4,\n")[0] == {2: 0.5}
    assert "table of 'c': 1 degree; left out 2 rows with no value, from degree 3." in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "found none"),
        ("k,c\n", "found none"),
        ("k,c\n2,0,5\n3,0,25\n", "line 2: .*semicolons"),
        ("2,0,5\n3,0,25\n", "line 1: .*semicolons"),
        ("k,knn\n" + ROWS, "line 1: expected a column 'clustering', 'c_eff'"),
        (ROWS + "2,0.1\n", "line 4: degree 2 is already on line 1"),
        (ROWS + "4.5,0.1\n", "line 4: expected a degree"),
        (ROWS + "-4,0.1\n", "line 4: expected a degree"),
        ("k,c\none,0.5\n" + ROWS, "line 2: expected a degree"),
        (ROWS + "4,inf\n", "line 4: expected a number"),
        (ROWS + "4,1e999\n", "line 4: expected a number"),
        (ROWS + "4", "line 4: .*cut short"),
        ("1;1,234\n2;20\n", "line 1: .*thousands or decimals"),
    ],
)
def test_a_broken_table_is_refused_with_its_line(tmp_path, content, message):
    with pytest.raises(FormatError, match=message):
        read(tmp_path, content)

import csv
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn.io.results.spreadsheet import as_text, csv_cell, csv_text


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", " =1"])
def test_a_formula_gets_an_apostrophe(cell):
    assert as_text(cell) == "'" + cell


@pytest.mark.parametrize("cell", ["007", "-5", "-1.5", "a=b", "", "N-1", -3.0, None])
def test_anything_else_is_left_alone(cell):
    assert as_text(cell) == cell


@settings(derandomize=True, deadline=None)
@given(st.text(',;"\n\r\t =a0é'))
def test_a_csv_reader_gets_the_cell_back(text):
    line = io.StringIO(csv_cell(text) + ",end\n", newline="")
    assert list(csv.reader(line)) == [[as_text(text), "end"]]


def test_a_table_guards_headings_and_strings_but_not_numbers():
    table = pd.DataFrame({"=name": ["=a", None], "value": [-1e-9, 2.5]})
    assert csv_text(table) == "'=name,value\n'=a,-1e-09\n,2.5\n"
    assert table.iloc[0, 0] == "=a"

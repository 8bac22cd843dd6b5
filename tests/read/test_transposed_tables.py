"""A message about a transposed table names each place as the file has it."""


def test_a_row_without_a_heading_is_named_by_its_number(table):
    study = table("lab,A,B\nvalue,1.5,1.6\nu,0.1,0.1\n,first,second\n")
    assert "Row 4 is ignored." in study.files[0].decisions


def test_two_rows_for_one_purpose_are_named_by_their_numbers(table, refusal):
    message = refusal(table, "lab,A,B\nvalue,1.5,1.6\nu,0.1,0.1\nu,0.2,0.2\n")
    assert 'rows 3 ("u") and 4 ("u") both give the uncertainty' in message


def test_a_laboratory_keeps_the_word_row_in_its_name(table, refusal):
    message = refusal(table, "lab,A,Cannery Row\nvalue,1.5,1.6\nu,0.1,0\n")
    assert 'column C (Cannery Row), row "u"' in message


def test_a_warning_names_the_column_of_its_laboratory(table):
    study = table("lab,A,B,C,D\nvalue,4.89,4.88,4.90,48.9\nu,0.01,0.01,0.01,0.01\n")
    (warning,) = study.comparisons[0].warnings
    assert warning.startswith("results.csv, column E (D): 48.9 differs")

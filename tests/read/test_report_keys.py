"""The keys of study.toml that choose the words and the sections of the reports."""

import pytest


def test_without_the_keys_reports_say_family_and_have_the_test_for_an_offset(study):
    found = study()
    assert found.family_word == ("family", "families")
    assert found.bias_test


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ('"buffer"', ("buffer", "buffers")),
        ('"gas"', ("gas", "gases")),
        ('"alloy"', ("alloy", "alloys")),
        ('"impurity"', ("impurity", "impurities")),
        ('["matrix", "matrices"]', ("matrix", "matrices")),
    ],
)
def test_family_word_has_a_singular_and_a_plural(study, typed, words):
    assert study(top=f"family_word = {typed}").family_word == words


def test_the_keys_survive_an_edit_and_are_in_each_part_of_the_study(study):
    found = study(top='family_word = "buffer"\nbias_test = false')
    edited = found.with_results("K1", found.results("K1").assign(u=0.2))
    for each in (found, edited, found.up_to("K1"), found.family("K1")):
        assert each.family_word == ("buffer", "buffers")
        assert not each.bias_test


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"top": 'family_word = ["a", "b", "c"]'}, "the singular and the plural"),
        ({"top": "family_word = 3"}, "the singular and the plural"),
        ({"top": 'family_word = ""'}, "is empty"),
        ({"top": 'family_word = ["buffer", 2]'}, "family_word: entry 2"),
        ({"top": 'bias_test = "no"'}, "true or false"),
        ({"root": "bias_test = false"}, "above the first [[comparison]]"),
    ],
)
def test_a_bad_value_is_refused(study, refusal, keys, said):
    assert said in refusal(study, **keys)

"""The three tests of the decision tree, and the estimator that they suggest."""

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.document.rounding import probability
from kclib.evaluation.record import Evaluation
from kclib.show.comparison.consistency import SIGNIFICANT
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import rows_of, valued
from kclib.stats.diagnostics import REJECTED_BELOW

_HEADS = {
    "homogeneity": "Consistent",
    "symmetry": "Symmetric",
    "normality": "Gaussian",
    "estimator": "Suggested estimator",
}
_ENOUGH_RESULTS = 20  # with fewer results, the tests have little power


def advice(evaluation: Evaluation, tests: pd.DataFrame) -> Blocks:
    """The table of the tests in `kclib.advice`, and how far the tests can be trusted.

    Parameters
    ----------
    evaluation : Evaluation
        The evaluation of one comparison.
    tests : DataFrame
        The table that `kclib.advice` returns for that evaluation.

    Returns
    -------
    Blocks
        A table and a paragraph. It is empty if the comparison has no common reference value, or
        if the key `omit` of study.toml has "alternatives".
    """
    wanted = valued(evaluation, "alternatives")
    if not wanted:
        return Blocks()
    tests = rows_of(tests, wanted)
    if tests.empty:
        return Blocks([Text("The tests were not made, because they need at least three results.")])
    return Blocks([_tests_table(evaluation, tests), _limits_of_tests(evaluation, tests)])


def _tests_frame(tests: pd.DataFrame) -> pd.DataFrame:
    """The tests with the title of the suggested estimator, and whether each test rejects."""
    suggested = [
        "none (see the text)" if pd.isna(name) else words.title_of(name) for name in tests.estimator
    ]
    rejected = {f"{test}_rejected": tests[test] < limit for test, limit in REJECTED_BELOW.items()}
    return tests.assign(estimator=suggested, **rejected)


def _tests_table(evaluation: Evaluation, tests: pd.DataFrame) -> Table:
    frame = _tests_frame(tests)
    bold = {test: f"{test}_rejected" for test in REJECTED_BELOW}
    any_rejected = frame[list(bold.values())].any(axis=None)
    return tables.table(
        evaluation.study,
        frame,
        "Three tests of the results, and the estimator that they suggest.",
        ["measurand", "level", *REJECTED_BELOW, "estimator"],
        heads=_HEADS,
        groups=dict.fromkeys(REJECTED_BELOW, "$p$-value"),
        formats=dict.fromkeys(REJECTED_BELOW, probability),
        bold=bold,
        note="Bold: the test rejects this property." if any_rejected else "",
    )


def _limits_of_tests(evaluation: Evaluation, tests: pd.DataFrame) -> Text:
    """The paragraph that says what the tests cannot show."""
    sentences = []
    p = tests.homogeneity
    only_here = tests[(p >= SIGNIFICANT) & (p < REJECTED_BELOW["homogeneity"])]
    if len(only_here):
        sentences.append(
            rf"The results{words.places(evaluation, only_here)} fail the $\chi^2$ test here, "
            "although they pass it in the section on consistency. The $p$-value is the same, but "
            "the decision tree uses the 10 % level, and that section uses the 5 % level."
        )
    skewed = tests[tests.estimator.isna()]
    if len(skewed):
        sentences.append(
            f"The results{words.places(evaluation, skewed)} fail the test for symmetry. For that "
            "case, the decision tree suggests an asymmetric model (skew-Student), "
            "which was not computed."
        )
    few = tests.n[tests.n < _ENOUGH_RESULTS]
    if len(few):
        fewest_and_most = sorted({int(few.min()), int(few.max())})
        counts = " to ".join(words.number(n) for n in fewest_and_most)
        sentences.append(
            f"With only {counts} results, the tests are not sensitive. The results can therefore "
            "pass a test even if they are not consistent, not symmetric or not Gaussian."
        )
    sentences.append("The $p$-value for symmetry is approximate, especially with few results.")
    sentences.append("This advice did not change the KCRV.")
    return Text(" ".join(sentences))

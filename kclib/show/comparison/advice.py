"""The three tests of the decision tree, and the estimator that they suggest."""

import pandas as pd

from kclib.document.blocks import Blocks, Table, Text
from kclib.document.rounding import probability
from kclib.evaluation.record import Evaluation
from kclib.show.shared import tables, words
from kclib.show.shared.per_measurand import rows_of, valued
from kclib.stats.diagnostics import REJECTED_BELOW

_HEADS = {
    "homogeneity": "Consistent",
    "symmetry": "Symmetric",
    "normality": "Gaussian",
    "estimator": "Suggestion",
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
        return Blocks(
            [Text("The tests need at least three results that count, so they are left out.")]
        )
    return Blocks([_tests_table(evaluation, tests), _limits_of_tests(evaluation, tests)])


def _tests_frame(tests: pd.DataFrame) -> pd.DataFrame:
    """The tests with the title of the suggested estimator, and whether each test rejects."""
    suggested = [
        "none: see below" if pd.isna(name) else words.title_of(name) for name in tests.estimator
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
        note="Bold: the assumption is rejected." if any_rejected else "",
    )


def _limits_of_tests(evaluation: Evaluation, tests: pd.DataFrame) -> Text:
    """The paragraph that says what the tests cannot show."""
    sentences = []
    skewed = tests[tests.estimator.isna()]
    if len(skewed):
        sentences.append(
            f"The results{words.places(evaluation, skewed)} look skewed. For that case the tree "
            "suggests a skew-Student model, which was not computed."
        )
    fewest = int(tests.n.min())
    if fewest < _ENOUGH_RESULTS:
        sentences.append(
            f"With as few as {fewest} results these tests can tell little. They will miss all but "
            "a gross departure, so a test that passes does not show that its assumption holds."
        )
    sentences.append("The $p$-value for symmetry is a large-sample approximation.")
    sentences.append("The advice has not changed the chosen reference value.")
    return Text(" ".join(sentences))

"""Reports name the values of `results.json` in the field's terms."""

import pytest

from analysis.report.terms import model_term, validation_term
from tests.analysis.tables import made_up
from tests.analysis.test_evaluation import run


@pytest.mark.parametrize(
    ("people", "folds", "name"),
    [
        (4, None, "leave-one-subject-out (LOSO) cross-validation"),
        (4, 2, "subject-wise 2-fold cross-validation"),
        (1, None, "within-subject blocked 5-fold cross-validation"),
    ],
)
def test_each_validation_that_is_run_has_its_term(people, folds, name):
    table = made_up([(0, 1)] * people, epochs=20, features=2)
    chosen = run(table, models=["lda", "knn"], participant_folds=folds).headline.chosen
    term, meaning = validation_term(chosen.validation)
    assert term == name and "trained on" in meaning
    assert model_term(chosen.model).startswith("selected by nested cross-validation from LDA")

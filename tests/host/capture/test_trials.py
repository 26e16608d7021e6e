import math

from footfall.capture.journal import Mark, Statement
from footfall.capture.trials import trials_of
from footfall.model.periods import Trial


def test_one_trigger_that_is_wired_to_two_hubs_marks_one_trial():
    toggles = [Mark(time_s, "toggle", "") for time_s in (1, 1.02, 9, 9.02)]
    assert trials_of(toggles) == [Trial("1", 1, 9)]
    levels = [Mark(1, "start", ""), Mark(1.02, "start", "TUG"), Mark(9, "stop", "")]
    assert trials_of(levels) == [Trial("TUG", 1, 9)]


def test_a_start_ends_the_trial_before_it_and_a_name_goes_to_the_last():
    marks = [Mark(1, "start", "a"), Mark(5, "start", ""), Mark(6, "name", "b")]
    assert trials_of(marks) == [Trial("a", 1, 5), Trial("b", 5, math.inf)]


def test_a_rename_renumbers_no_other_trial():
    marks = [Mark(time_s, "start", "TUG") for time_s in (10, 20, 30)]
    renamed = trials_of(marks, [Statement(40, {"name": "first"}, 10, True)])
    assert [trial.name for trial in renamed] == ["first", "TUG (2)", "TUG (3)"]

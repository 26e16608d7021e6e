from footfall.bridge.visit import Visit
from footfall.capture.journal import Journal, Mark


def test_a_test_is_scored_once_when_it_ends_and_again_if_it_is_renamed():
    visit = Visit("P01")

    def add(*mark):
        visit.journal.add(Mark(*mark))
        return [event.values["state"] for event in visit.update(mark[0])]

    assert (add(10, "start", "TUG"), visit.running.name) == (["started"], "TUG")
    assert visit.take_unscored() == []
    assert add(30, "start", "corridor") == ["stopped", "started"]
    (trial,) = visit.take_unscored()
    visit.add_score(trial, {"score": 9.5})
    add(50, "stop")
    assert (trial.end_s, visit.take_unscored(), visit.running) == (30, [], None)
    add(55, "name", "10 m")
    assert [trial.name for trial in visit.take_unscored()] == ["10 m"]
    assert list(visit.scores.values()) == [{"score": 9.5}]


def test_a_visit_resumes_from_its_journal():
    assert Visit("P01", Journal.of([Mark(5, "start", "TUG")])).running.start_s == 5

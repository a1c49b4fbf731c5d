import time

from pages.widgets import shelf
from pages.widgets.shelf import Shelf


def test_each_tab_gets_its_own_study_back_and_strangers_get_none(sample_study):
    kept, other = Shelf(), sample_study.viewing("other")
    kept.put("owner", "first", sample_study, b"")
    kept.put("owner", "second", other, b"")
    assert (
        not kept.holds_any("stranger") and kept.take("stranger", "first", leave_copy=False) is None
    )
    assert kept.take("owner", "new tab", leave_copy=False).study is other
    assert kept.take("owner", "first", leave_copy=True).study is sample_study
    assert kept.take("owner", "first", leave_copy=False).study is sample_study
    assert kept.take("owner", "second", leave_copy=False).study is other
    assert not kept.holds_any("owner")


def test_the_longest_idle_go_when_room_or_time_runs_out(sample_study, monkeypatch):
    monkeypatch.setattr(shelf, "MAX_TABS", 2)
    kept = Shelf()
    for owner in "abac":
        kept.put(owner, "tab", sample_study, b"")
    assert [kept.holds_any(owner) for owner in "abc"] == [True, False, True]
    tomorrow = time.time() + shelf.MAX_IDLE_SECONDS + 1
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert not kept.holds_any("c")

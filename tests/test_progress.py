import threading

import pytest

from core.progress import steps, watched_by


def watch(work):
    told = []
    with watched_by(lambda share, step: told.append((share, step))):
        work()
    return told


def test_an_inner_loop_divides_its_items_share_and_the_outer_label_is_shown():
    told = watch(lambda: [list(steps("xy", "Inner")) for _ in steps("ab", "Fitting {}".format)])
    assert [share for share, _ in told] == [0, 0, 0.25, 0.5, 0.5, 0.75]
    assert [step for _, step in told] == ["Fitting a"] * 3 + ["Fitting b"] * 3


def test_the_share_never_falls_within_a_loop():
    told = watch(lambda: [[*steps("xyz"), *steps("xyz")] for _ in steps("ab")])
    shares = [share for share, _ in told]
    assert shares == sorted(shares) and max(shares) == pytest.approx(5 / 6)


def test_a_loop_that_is_left_early_does_not_hold_the_next_one():
    def work():
        next(item for item in steps("abc", "First") if item == "b")
        list(steps("ab", "Second"))

    assert watch(work)[-2:] == [(0, "Second"), (0.5, "Second")]


def test_another_users_thread_is_not_watched():
    def work():
        other = threading.Thread(target=lambda: list(steps("ab")))
        other.start()
        other.join()

    assert watch(work) == []

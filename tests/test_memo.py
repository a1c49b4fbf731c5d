import threading
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from core import InputError, memo
from core.memo import digest, remembered, remembered_briefly, side_case
from core.severity.tail.fit import fit_tail
from core.severity.tail.losses import order_losses


def test_one_changed_claim_in_many_changes_the_key():
    claims = np.random.default_rng(0).lognormal(size=200_000)
    frame = pd.DataFrame({"amount": claims, "line": "Fire"})
    before = digest(claims), digest(frame)
    claims[123_457] = frame.loc[123_457, "amount"] = 1e9
    assert digest(claims) != before[0] and digest(frame) != before[1]


def test_values_that_look_alike_have_different_keys():
    @dataclass(frozen=True)
    class Box:
        value: int

    values = [
        1,
        1.0,
        True,
        "1",
        (1,),
        ((1,),),
        {1: 1},
        None,
        Box(1),
        Box(2),
        np.ones(1),
        np.ones((1, 1)),
    ]
    values += [pd.DataFrame({name: [1]}) for name in "ab"] + [("ab", ""), ("a", "b")]
    assert len({digest(value) for value in values}) == len(values)


def test_equal_content_is_computed_once_however_it_is_passed():
    calls = []

    @remembered
    def total(values, power=1):
        calls.append(power)
        return (values**power).sum()

    assert total(np.arange(4)) == total(np.arange(4), power=1) == 6
    assert total(np.arange(4), power=2) == 14
    assert calls == [1, 2]


def test_threads_share_one_computation_and_its_refusal():
    calls, remedies = [], []

    @remembered
    def slow():
        calls.append(1)
        time.sleep(0.05)
        raise InputError("No.", "Try again.")

    def ask():
        with pytest.raises(InputError) as refusal:
            slow()
        remedies.append(refusal.value.remedy)

    threads = [threading.Thread(target=ask) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (calls, remedies) == ([1], ["Try again."] * 3)


def test_the_least_recently_used_result_goes_first(monkeypatch):
    monkeypatch.setattr(memo, "_store", memo._Store(2500))
    calls = []

    @remembered
    def kilobyte(name):
        calls.append(name)
        return np.zeros(125)

    for name in "abacab":
        kilobyte(name)
    assert calls == list("abcb")


def test_an_array_is_counted_once_for_as_long_as_any_result_holds_it():
    store, claims = memo._Store(1_500_000), np.zeros(125_000)
    for start in range(20):
        store.put(bytes([start]), (claims, {"tail": claims[start:]}))
    assert store.get(bytes([0])) and store._bytes == pytest.approx(claims.nbytes, rel=0.01)
    store.put(b"other", np.zeros(100_000))
    assert list(store._entries) == [b"other"] and store._bytes == 800_000
    assert memo.size_of([claims[:1], claims[1:]]) == pytest.approx(claims.nbytes, rel=0.001)


def test_a_threshold_move_is_not_charged_for_the_claims(monkeypatch):
    monkeypatch.setattr(memo, "_store", store := memo._Store())
    losses = order_losses(np.random.default_rng(0).pareto(2, 200_000))
    for threshold in range(10, 20):
        remembered(fit_tail)(losses, threshold)
    held = losses.values.nbytes + losses.survival.nbytes
    assert store._bytes == pytest.approx(held, rel=0.01)


def test_a_result_is_forgotten_once_nobody_has_used_it_for_long(monkeypatch):
    monkeypatch.setattr(memo, "_store", store := memo._Store())
    for now, key in enumerate([b"a", b"b", b"a"]):
        monkeypatch.setattr(time, "time", lambda now=now: 100.0 * now)
        store.get(key) or store.put(key, np.zeros(10))
    memo.forget_unused(50)
    assert list(store._entries) == [b"a"] and store._bytes == 80


def test_workings_displace_only_each_other(monkeypatch):
    monkeypatch.setattr(memo, "_store", memo._Store(2500))
    monkeypatch.setattr(memo, "_workings", memo._Store(2500))
    calls = []

    def kilobyte(name):
        calls.append(name)
        return np.zeros(125)

    remembered(kilobyte)("fit")
    for name in "abcda":
        remembered_briefly(kilobyte)(name)
    remembered(kilobyte)("fit")
    assert calls == ["fit", *"abcda"]


def test_only_the_small_results_of_a_side_case_outlive_it():
    calls = []

    @remembered
    def zeros(size):
        calls.append(size)
        return np.zeros(size)

    known, bulky, small = memo.SMALL_BYTES, memo.SMALL_BYTES + 1, 10
    zeros(known)
    with side_case():
        for size in 2 * [known, bulky, small]:
            zeros(size)
        with side_case():
            zeros(bulky)
    assert calls == [known, bulky, small]
    for size in (known, bulky, small):
        zeros(size)
    assert calls == [known, bulky, small, bulky]


def test_a_side_case_holds_for_its_own_thread_alone():
    bulky = remembered(lambda: np.zeros(memo.SMALL_BYTES))
    found = []
    with side_case():
        thread = threading.Thread(target=lambda: found.append(bulky()))
        thread.start()
        thread.join()
    assert bulky() is found[0]


@pytest.mark.parametrize(("light", "kept"), [(2, {0, 1, 3, 4}), (3, {1, 2, 3, 4})])
def test_heavy_results_go_before_light_ones_unless_those_fill_half_the_cache(light, kept):
    store = memo._Store(4 * memo.LIGHT_BYTES + 10)
    for number in range(5):
        is_heavy = number >= light
        store.put(bytes([number]), np.zeros(memo.LIGHT_BYTES + is_heavy, np.uint8))
    assert {key[0] for key in store._entries} == kept

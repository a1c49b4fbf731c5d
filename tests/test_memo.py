import threading
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from core import InputError, memo
from core.memo import digest, remembered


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


def test_equal_content_is_computed_once_whatever_the_progress():
    calls = []

    @remembered
    def total(values, power=1, progress=None):
        calls.append(power)
        return (values**power).sum()

    assert total(np.arange(4)) == total(np.arange(4), 1, progress=print) == 6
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
    monkeypatch.setattr(memo, "_store", memo._Store())
    monkeypatch.setattr(memo, "MAX_BYTES", 2500)
    calls = []

    @remembered
    def kilobyte(name):
        calls.append(name)
        return np.zeros(125)

    for name in "abacab":
        kilobyte(name)
    assert calls == list("abcb")

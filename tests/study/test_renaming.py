"""A line's settings follow it when it is renamed or merged."""

from dataclasses import replace

import msgspec
import numpy as np
import pandas as pd
import pytest

from core import InputError, Study
from core.data.aside.events import EventTable, NamedEvent
from core.data.preparation import Preparation
from core.forecast.assumptions import LineAssumptions
from core.risk.layer import Layer
from core.risk.programme import Programme
from core.study.renaming import with_line_names
from core.study.reserves.settings import GivenReserves
from core.study.threshold.settings import LineThreshold
from tests.study.test_archive_settings import CHOSEN, INDEXING, SECTIONS

RANDOM = np.random.default_rng(5)
PLAIN = Study.from_frame(
    pd.DataFrame(
        {
            "Date": np.datetime64("2018-01-01") + RANDOM.integers(0, 730, 300),
            "Line": ["Fire", "Theft", "Motor"] * 100,
            "Amount": RANDOM.lognormal(8, 1, 300),
        }
    )
)
MERGE = {"Fire": "Property", "Theft": "Property"}


def written(study):
    study = study.edit("data", preparation=replace(study.data.preparation, line_names={}))
    return msgspec.json.encode({name: getattr(study, name) for name in SECTIONS}).decode()


def test_no_setting_keeps_a_lines_old_name():
    """`CHOSEN` must give every setting a value, so a new one that names a line fails here."""
    preparation = Preparation(indexing=INDEXING, reporting_thresholds={"Fire": 1.0})
    study = replace(PLAIN, **CHOSEN).edit("data", preparation=preparation)
    renamed, notes = with_line_names(study, {"Fire": "Feu", "Theft": "Vol"})
    wanted = written(study).replace('"Fire"', '"Feu"').replace('"Theft"', '"Vol"')
    assert msgspec.json.decode(written(renamed)) == msgspec.json.decode(wanted) and not notes


def test_a_merge_adds_amounts_and_says_what_it_cannot_keep():
    shares = np.array([0.1, 9, 0, 0, 0.5, 0.3, 0.2], "<f8").tobytes()
    study = (
        PLAIN.edit("next_year", other_lines=LineAssumptions({"2019": 5.0, "2020": 6.0}, trend=0.1))
        .edit("reserves", lines={"Fire": GivenReserves(booked=3.0)})
        .edit("threshold", lines={"Fire": LineThreshold(9e3), "Theft": LineThreshold(7e3)})
        .edit("reinsurance", programmes=(Programme("XL", (Layer(1e4, 1e4, "Fire"),)),))
        .edit("catastrophes", tables=(EventTable("W", ("Fire", "Motor", "Theft"), 0, (), shares),))
        .edit("catastrophes", named=tuple(NamedEvent("Q", n, 50, 2.0) for n in MERGE))
    )
    merged, notes = with_line_names(study, MERGE)
    assert merged.next_year.of("Property") == LineAssumptions({"2019": 10, "2020": 12}, trend=0.1)
    assert merged.catastrophes.named == (NamedEvent("Q", "Property", 50, 4.0),)
    assert merged.catastrophes.tables[0].shares.ravel() == pytest.approx([0.7, 0.3])
    assert not merged.reserves.lines["Property"] and merged.threshold.of("Property").amount is None
    for words in ("booked reserve", "tail threshold", "also covers the claims of Theft"):
        assert any(words in note for note in notes)


def test_layers_that_would_overlap_refuse_the_merge():
    layers = tuple(Layer(1e4, 1e4, line) for line in MERGE)
    with pytest.raises(InputError, match="cannot be merged under 'XL'"):
        with_line_names(PLAIN.edit("reinsurance", programmes=(Programme("XL", layers),)), MERGE)

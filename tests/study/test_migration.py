"""What moved between formats arrives whole, and an old study starts from the surplus it had."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from core import InputError, Study
from core.risk.ruin.treaty import Treaty
from core.study.archive import study_to_bytes
from core.study.ruin.model import fit_scenario
from core.study.ruin.scenarios import treaty_on_sliders, with_treaty

SAVED = Path(__file__).parent / "saved"
NO_ESTIMATES = dict.fromkeys(("trend", "inflation", "late_reports", "own_spans", "events"), False)


def opened(version, edit=lambda settings: None):
    """The saved study of that format, with its settings edited as they are in the file."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(SAVED / f"format_{version}.tailwright") as old,
        zipfile.ZipFile(buffer, "w") as new,
    ):
        manifest = json.loads(old.read("study.json"))
        edit(manifest["settings"])
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "study.json" else old.read(name))
    return Study.from_bytes(buffer.getvalue())


def test_format_1_keeps_the_terms_of_a_layer_that_had_no_retention():
    terms = {"retention": None, "limit": 7e4, "loading": 0.25, "quota_share": 0.1}
    study = opened(1, lambda settings: settings["ruin"].update(treaty=terms))
    assert treaty_on_sliders(study) == Treaty(**terms)


def test_format_2_keeps_the_terms_of_a_layer_that_had_no_retention():
    sliders = {"retention": None, "limit": 7e4, "loading": 0.25, "quota_share": 0.0}
    study = opened(2, lambda settings: settings["reinsurance"].update(sliders=sliders))
    (layer,) = with_treaty(study, retention=3e4).reinsurance.programme.layers
    assert (layer.retention, layer.limit, layer.loading) == (3e4, 7e4, 0.25)


def test_damaged_sliders_are_refused():
    with pytest.raises(InputError, match="damaged"):
        opened(2, lambda settings: settings["reinsurance"].update(sliders={"limit": "high"}))


def test_format_1_starts_from_the_placeholder_until_that_is_switched_off():
    study = opened(1, lambda settings: settings["ruin"].update(scope="book", book_position={}))
    assert fit_scenario(study).surplus_source == "placeholder"
    switched = study.edit("ruin", placeholder_surplus=False).edit("capital", simulations=2**14)
    assert fit_scenario(switched).surplus_source == "capital"
    assert not Study.from_bytes(study_to_bytes(switched)).ruin.placeholder_surplus


@pytest.mark.parametrize(
    ("next_year", "model", "is_placeholder"),
    [
        ({}, {}, True),
        ({"trend": True}, {}, False),
        ({"other_lines": {"inflation": 0.03}}, {}, False),
        ({}, {"uncertainty": True}, False),
        ({}, {"shared_shock": True}, False),
    ],
)
def test_format_2_had_the_placeholder_only_with_every_estimate_off(
    next_year, model, is_placeholder
):
    def edit(settings):
        settings["next_year"] = NO_ESTIMATES | next_year
        settings["model"] |= {"uncertainty": False, "shared_shock": False} | model

    assert opened(2, edit).ruin.placeholder_surplus == is_placeholder

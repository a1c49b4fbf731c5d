import io
import json
import os
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, Study
from core.findings.overview.saving import saved_bytes
from core.memo import digest, forget_all
from core.study import archive
from core.study.archive import study_from_bytes, study_to_bytes
from core.study.ruin.scenarios import treaty_on_sliders
from tests.study.priors_of_1_1 import priors_of_1_1

SAVED = Path(__file__).with_name("saved")


@pytest.fixture(scope="module")
def study():
    return Study.open(SAVED / "format_1.tailwright")


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as written:
        for name, content in files.items():
            written.writestr(name, content)
    return buffer.getvalue()


def with_manifest(study, edit):
    files = members(study_to_bytes(study))
    manifest = json.loads(files["study.json"])
    edit(manifest)
    return zipped(files | {"study.json": json.dumps(manifest)})


def holds(now, then):
    """Every value saved then is there now, whatever has been added since."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_a_study_saved_in_format_1_opens_whole(study):
    """Never regenerate this file: it stands for the studies that users have saved."""
    then = json.loads(members((SAVED / "format_1.tailwright").read_bytes())["study.json"])
    now = json.loads(members(study_to_bytes(study))["study.json"])
    assert then["settings"]["ruin"].pop("treaty") == vars(treaty_on_sliders(study))
    (priced,) = now["settings"]["reinsurance"]["programmes"][1]["layers"]
    assert holds({priced["lines"][0]: priced}, then["settings"]["annual"].pop("layers"))
    assert holds(now["settings"], then["settings"])
    assert study.threshold.of("Fire").note == "Straight from here on"
    assert [scenario.name for scenario in study.ruin.pinned] == ["Dearer"]
    recorded, summary = json.loads((SAVED / "format_1.json").read_text()), study.summary()
    basis = recorded.pop("ruin_basis") | {"model": "classical"}
    assert basis.items() <= summary["ruin_basis"].items()
    assert [scenario.model for scenario in study.ruin.pinned] == ["classical"]
    for line, figures in recorded.pop("lines").items():
        assert summary["lines"][line] == pytest.approx(figures, rel=1e-9)
    # The years are drawn by another method. Release 1.0's own VaR spans 0.8% over six seeds.
    error = 0.008 * recorded["one_in_200_year"]
    for key in ("one_in_200_year", "capital", "diversification"):
        assert summary[key] == pytest.approx(recorded.pop(key), abs=error)
    assert summary["driving_line_share"] == pytest.approx(
        recorded.pop("driving_line_share"), abs=0.008
    )
    for key, value in recorded.items():
        assert summary[key] == (pytest.approx(value, rel=1e-3) if type(value) is float else value)


@priors_of_1_1()
def test_a_study_saved_in_format_2_opens_whole():
    """Never regenerate this file either. It fixes its own number of simulated years."""
    file = SAVED / "format_2.tailwright"
    study = Study.open(file)
    then, now = (
        json.loads(members(content)["study.json"])
        for content in (file.read_bytes(), study_to_bytes(study))
    )
    sliders = then["settings"]["reinsurance"].pop("sliders")
    assert (sliders["limit"], sliders["loading"]) == (
        study.ruin.layer_limit,
        study.ruin.layer_loading,
    )
    assert then["version"] == 2 and holds(now["settings"], then["settings"])
    fire = study.next_year.of("Fire")
    assert (fire.exposure["2024"], fire.development["2023"], fire.trend) == (112, 1.1, 0.01)
    assert fire.notes == {"exposure": "Policies in force, and the plan for 2024"}
    assert (study.model.shock, study.model.correlation) == (0.08, 0.3)
    assert study.reinsurance.programme.layers[1].quote == 15_000
    assert [scenario.cover.name for scenario in study.ruin.pinned] == ["Share"]
    recorded = json.loads((SAVED / "format_2.json").read_text())
    summary = study.edit("model", persistence=0.0).summary()
    assert summary["ruin_basis"]["model"] == "simulated"
    for line, figures in recorded.pop("lines").items():
        assert summary["lines"][line] == pytest.approx(figures, rel=1e-6)
    for found, figures in (
        (summary["ruin_basis"], recorded.pop("ruin_basis")),
        (summary, recorded),
    ):
        for key, value in figures.items():
            assert found[key] == (pytest.approx(value, rel=1e-3) if type(value) is float else value)


def test_a_missing_section_or_field_takes_its_default(study):
    def forget(manifest):
        del manifest["settings"]["backtest"], manifest["settings"]["ruin"]["loading"]

    opened, fresh = study_from_bytes(with_manifest(study, forget)), Study(study.source, study.data)
    assert opened.backtest == fresh.backtest != study.backtest
    assert opened.ruin.loading == fresh.ruin.loading != study.ruin.loading
    assert opened.ruin.pinned == study.ruin.pinned


def test_a_format_1_treaty_moves_to_reinsurance_and_pinned_scenarios_keep_theirs(study):
    assert treaty_on_sliders(study).retention == 40_000
    assert not study.ruin.pinned[0].treaty.cedes


def test_reopening_gives_the_same_study_and_identical_figures(study, tmp_path):
    study.save(tmp_path / "copy")
    figures = study.summary()
    forget_all()
    reopened = Study.open(str(tmp_path / "copy"))
    assert digest(reopened) == digest(study)
    assert reopened.summary() == figures
    assert saved_bytes(reopened) == (tmp_path / "copy").read_bytes()


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda m: m.update(version=archive.FORMAT_VERSION + 1), "newer Tailwright"),
        (lambda m: m.update(version="1"), "no version"),
        (lambda m: m.update(format="other"), "not a Tailwright study"),
        (lambda m: m["settings"].pop("data"), "which columns"),
        (lambda m: m["settings"].update(riun={}), "'riun' is unknown"),
        (lambda m: m.update(version=0), "no version"),
        (lambda m: m.update(version=1) or m["settings"].update(ruin=3), "in ruin"),
        (lambda m: m["settings"]["ruin"].update(loading="high"), "in ruin"),
        (lambda m: m["settings"]["ruin"].update(lodaing=0.5), "'lodaing' is no setting"),
        (lambda m: m["settings"]["ruin"]["pinned"][0].update(x=1), "'x' is no setting"),
        (lambda m: m["settings"]["capital"].update(simulations=10**12), "in capital"),
        (lambda m: m["settings"].update(seed=-1), "seed"),
        (lambda m: m["settings"]["data"]["mapping"].update(amounts=["Gone"]), "Gone"),
    ],
)
def test_settings_that_cannot_be_honoured_are_refused(study, edit, cause):
    with pytest.raises(InputError, match=cause):
        study_from_bytes(with_manifest(study, edit))


@pytest.mark.parametrize("content", [b"", b"Date,Amount\n", b"\x80\x04K\x01.", zipped({"a": "b"})])
def test_other_files_are_refused(content):
    with pytest.raises(InputError, match="not a Tailwright study"):
        study_from_bytes(content)


@given(st.floats(0, 1, exclude_max=True), st.booleans(), st.integers(1, 255), st.booleans())
def test_damage_is_refused_or_harmless(study, where, in_directory, flip, cut):
    content = bytearray(study_to_bytes(study))
    at = len(content) - 1 - int(where * (400 if in_directory else len(content)))
    content[at] ^= flip
    try:
        opened = Study.from_bytes(bytes(content[:at] if cut else content))
    except InputError as refusal:
        assert refusal.remedy
    else:
        assert digest(opened) == digest(study)


def test_a_file_that_unpacks_too_large_is_refused(study, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", 2**20)
    content = zipped(members(study_to_bytes(study)) | {"table.parquet": bytes(2**22)})
    assert len(content) < 2**20
    with pytest.raises(InputError, match="too large"):
        study_from_bytes(content)


def test_a_failed_save_leaves_the_old_file_and_no_litter(study, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "study").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        study.save(tmp_path / "study")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("name", ["pipe", "loop", "a\0b", "x" * 300, "."])
def test_only_plain_files_are_read_or_replaced(study, tmp_path, name):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    for use in (study.save, Study.open):
        with pytest.raises(InputError):
            use(tmp_path / name)
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("call", [Study.open, Study.from_file, Study.sample().save])
def test_what_is_no_path_is_refused(call):
    with pytest.raises(InputError, match="not a path"):
        call(None)

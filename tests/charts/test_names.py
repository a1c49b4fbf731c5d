from core.charts.dependence_joint import distribution_surface
from core.charts.template import name_tick, short_name
from tests.studies import hostile_study, small_claims, study_of

SHORTENED = {
    "Marine": "Marine",
    "Motor third-party liability (bodily injury)": "Motor third-party liabi…",
    "Commercial property damage, large risks": "Commercial…large risks",
    "Commercial property damage, small risks": "Commercial…small risks",
    "Professional indemnity of A, claims made": "Professional indemnity of A, claims made",
    "Professional indemnity of B, claims made": "Professional indemnity of B, claims made",
}


def test_names_are_cut_only_so_far_as_lines_stay_apart(tmp_path):
    study = study_of(small_claims(list(SHORTENED), years=1), tmp_path)
    assert {line: short_name(study, line) for line in SHORTENED} == SHORTENED


def test_a_name_is_cut_before_it_is_escaped(tmp_path):
    study = study_of(small_claims(["<b>Fire & theft</b>", "Marine"], years=1), tmp_path)
    assert name_tick(study, "<b>Fire & theft</b>", 10).startswith("&lt;b&gt;Fire &amp;…")


def test_titles_in_three_dimensions_hold_neither_tags_nor_entities(tmp_path):
    scene = distribution_surface(hostile_study(tmp_path)).figure.to_dict()["layout"]["scene"]
    titles = "".join(scene[side]["title"]["text"] for side in ("xaxis", "yaxis"))
    assert "\u2039b\u203ax" in titles and "(US$)" in titles and not set("<&") & set(titles)

from core import Study
from tests.studies import small_claims

LONG = "Commercial property and business interruption"


def test_the_line_is_chosen_only_on_pages_that_follow_it(open_page):
    study = Study.from_frame(small_claims([LONG, "Theft"]))
    sidebar = open_page("severity", study).sidebar
    assert sidebar.selectbox("line").value == sidebar.caption[0].value == LONG
    sidebar = open_page("dependence", study).sidebar
    assert not sidebar.selectbox and not any("Threshold" in m.value for m in sidebar.markdown)

import pytest

from monitor.errors import InputError
from monitor.reports.page import Page, new_figure, plain

MARKUP = '"><script>alert(1)</script> $\\oops$'


def test_text_stays_text():
    figure = new_figure(2, 1)
    figure.suptitle(plain(MARKUP))
    page = Page(MARKUP).heading(MARKUP).paragraph(MARKUP).bullets([MARKUP]).table([MARKUP], [[MARKUP]])
    html = page.figure(figure, MARKUP).html()
    assert "<script" not in html
    assert html.count("&quot;&gt;&lt;script&gt;") == 9
    assert 'src="data:image/png;base64,' in html


def test_cells():
    html = Page("t").table("abcd", [[2 / 3, None, float("nan"), 7]]).html()
    assert "<td>0.667</td><td>–</td><td>–</td><td>7</td>" in html


def test_replaces_a_report_but_no_other_file(tmp_path):
    report, notes = tmp_path / "new" / "report.html", tmp_path / "notes.html"
    Page("first").write(report)
    Page("second").write(report)
    assert "second" in report.read_text(encoding="utf-8")
    notes.write_text("mine")
    with pytest.raises(InputError, match="another name"):
        Page("t").write(notes)
    assert notes.read_text() == "mine"
    with pytest.raises(InputError, match="Cannot write"):
        Page("t").write(tmp_path)

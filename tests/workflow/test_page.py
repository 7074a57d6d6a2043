"""The page as a reader uses it: Back, a shared link, a phone, paper, and away from its folder."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.conftest import Project
from tests.workflow.pages import cells, column, visit

pytestmark = pytest.mark.slow
STUDY = {
    "preset": "hwo",
    "goal": 5,
    "stars": {"max_distance_pc": 12},
    "planets": {"regions": ["exo_earth", "warm_jovian"]},
    "sweep": {"diameter_m": [4, 9], "total_days": [200, 400]},
}


def ran(factory, **sections):
    project = Project(factory.mktemp("page"))
    project.command("run", project.configure(**sections))
    project.page = project.results() / "index.html"
    project.table = pd.read_csv(project.results() / "table.csv")
    return project


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return ran(tmp_path_factory, **STUDY)


def example(factory, name):
    project = Project(factory.mktemp(name))
    project.command("init", "--example", name)
    project.output = project.command("run", f"{name}.yaml")
    project.page = project.results(name) / "index.html"
    return project


@pytest.fixture(scope="module")
def roman(tmp_path_factory):
    return example(tmp_path_factory, "roman")


def state(page):
    page.wait_for_selector("body[data-ready]")
    fields = page.eval_on_selector_all("select, input", "all => all.map(each => each.value)")
    return fields, page.inner_text("#answer"), cells(page, "totals"), cells(page, "targets")


def test_back_reload_and_a_link_restore_the_view(study, browser):
    page, faults = visit(browser, study.page)
    first = state(page)
    page.select_option("[name=diameter_m]", label="9")
    page.select_option("[name='view.across']", label="Budget (days)")
    page.fill("#search", "Eri")
    page.click("#targets button:text('Distance (pc)')")
    chosen = state(page)
    assert chosen != first and f"Expect {study.table.total_spectra[2]:.3g} " in chosen[1]

    (other := study.folder / "other.html").write_text("<p>Another file")
    page.goto(other.as_uri())
    page.go_back()
    assert state(page) == chosen
    page.reload()
    assert state(page) == chosen
    assert state(visit(browser, study.page, address=page.evaluate("location.hash"))[0]) == chosen

    page.evaluate("location.hash = 'diameter_m=5'")
    page.wait_for_selector("#lost:has-text('Diameter (m) = 5')")
    assert state(page) == first and not faults


def test_it_says_what_is_counted(study, browser):
    page, _ = visit(browser, study.page)
    assert page.inner_text("#counted").startswith(
        "This counts spectra of exo-Earths of 0.619 to 1.4"
    )
    totals = page.text_content("#totals")
    assert "All planets of 0.5 to 16 Earth radii" in totals and "warm Jovians" in totals
    assert "_" not in page.inner_text("#totals") + page.inner_text("#answer") + page.inner_text(
        "#controls"
    )


@pytest.mark.parametrize(
    ("aim", "plot", "level"), [({}, "trends", 5), ({"confidence": 0.8}, "chance", 80)]
)
def test_the_curve_crosses_the_goal_at_the_mark(tmp_path_factory, chromium, aim, plot, level):
    study = ran(tmp_path_factory, **STUDY | aim | {"sweep": {"diameter_m": [3, 10]}})
    (needed,) = pd.read_csv(study.results() / "requirements.csv").value
    page, faults = visit(chromium, study.page)
    traces = page.evaluate(f"byId('{plot}').data")
    (mark,) = (each for each in traces if each.get("name") == "requirements")
    (curve,) = (each for each in traces if each["mode"] == "lines")
    assert mark["x"] == pytest.approx([needed], rel=1e-4) and mark["y"] == [level]
    assert np.interp(level, curve["y"], curve["x"]) == pytest.approx(needed, rel=3e-4)
    assert needed <= float(mark["text"][0].removesuffix(" m")) < needed + 0.01 and not faults


def test_classes_and_time_are_the_tables(study, browser):
    page, _ = visit(browser, study.page, address="#diameter_m=9&total_days=400")
    row = study.table.iloc[3]
    classes, time = (page.evaluate(f"byId('{name}').data[0]") for name in ("classes", "time"))
    assert classes["y"] == ["Exo-Earths", "Warm Jovians"]
    assert classes["x"] == pytest.approx(
        [row.exo_earth_detections, row.warm_jovian_detections], 1e-4
    )
    assert sum(time["x"]) == pytest.approx(row.days_used, 1e-4)


def test_every_link_leads_somewhere(study, browser):
    page, _ = visit(browser, study.page)
    links = page.eval_on_selector_all("figure a", "all => all.map(a => a.getAttribute('href'))")
    assert len(links) == page.locator("figure:visible").count()
    listed = page.eval_on_selector_all("#files li a", "all => all.map(a => a.getAttribute('href'))")
    made = {f"figures/{file.name}" for file in study.results().glob("figures/*.pdf")}
    assert set(links) < set(listed) == made
    page.click("nav >> text=Targets")
    assert 0 < page.locator("#targets-section").bounding_box()["y"] < 200


def pdf_text(path):
    return subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_no_link_leads_to_another_scenarios_plot(tmp_path_factory, chromium):
    sweep = {"total_days": [200, 400], "diameter_m": [4, 6, 9], "snr": [5, 7]}
    study = ran(tmp_path_factory, **STUDY | {"sweep": sweep})
    held = {
        "targets": ("200 days", "#total_days=400"),
        "distribution": ("200 days", "#total_days=400"),
        "classes": ("At SNR = 5", "#snr=7"),
        "time": ("At SNR = 5", "#snr=7"),
    }
    for name, (heading, elsewhere) in held.items():
        assert heading in pdf_text(study.results() / f"figures/{name}.pdf")
        link = f"figure[data-figure={name}] a"
        assert visit(chromium, study.page, address="#diameter_m=9")[0].locator(link).count() == 1
        assert visit(chromium, study.page, address=elsewhere)[0].locator(link).count() == 0


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_each_plot_prints_on_a_sheet_of_its_own(roman, chromium, tmp_path):
    page, faults = visit(chromium, roman.page)
    page.evaluate("() => { print = () => {} }")  # page.pdf() stands for the dialogue
    headings = set(page.locator("main h2:not(#chosen)").all_inner_texts())
    figures = page.locator("figure:visible").all()
    for figure in figures:
        figure.locator("button:text('Print')").click()
        page.pdf(path=tmp_path / "plot.pdf", format="A4")
        text = pdf_text(tmp_path / "plot.pdf")
        own = figure.locator("xpath=../h2").inner_text()
        assert text.count("\f") == 1 and "This counts" in text
        assert headings & set(text.splitlines()) == {own}
    assert len(figures) > 6 and not page.locator(".alone").count() and not faults


def test_sent_alone_it_still_gives_its_tables(study, chromium, tmp_path):
    page, faults = visit(chromium, shutil.copy(study.page, tmp_path / "sent.html"))
    for name in ("table.csv", "targets.csv", "memo.tex"):
        with page.expect_download() as download:
            page.click(f"a:text('{name}')")
        assert download.value.path().read_bytes() == (study.results() / name).read_bytes()
    with page.expect_download() as download:
        page.click("#depth-section button:text('SVG')")
    assert download.value.path().read_text("utf-8").startswith("<svg") and not faults


def test_on_a_phone(study, chromium):
    page, faults = visit(chromium, study.page, 375, has_touch=True, is_mobile=True)
    touch = page.context.new_cdp_session(page)
    for plot in ("trends", "depth", "target-plot"):
        page.evaluate(f"byId('{plot}').scrollIntoView({{block: 'center'}})")
        before = page.evaluate("scrollY")
        steps = [("touchStart", 420), *(("touchMove", y) for y in range(400, 200, -20))]
        for kind, y in steps:
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": 180, "y": y}]}
            )
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function(f"scrollY > {before} + 100", timeout=5000)
    menus = page.locator("#controls").bounding_box()
    assert abs(menus["y"]) < 1 and menus["height"] < 100
    spectra = page.locator("#targets th:has-text('Spectra')").first.bounding_box()
    assert spectra["x"] + spectra["width"] < 375 and not faults


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_print_has_every_star_and_whole_plots(roman, chromium, tmp_path):
    page, _ = visit(chromium, roman.page, 1920)
    stars = column(page, "targets", "Star")
    page.pdf(path=tmp_path / "page.pdf", format="A4")
    text = pdf_text(tmp_path / "page.pdf")
    assert len(stars) == 286 and all(f"{star} " in text for star in stars)
    sheets = [sheet for sheet in text.split("\f") if sheet.count("HIP ") > 10]
    assert len(sheets) > 2 and all("Other names" in sheet for sheet in sheets)

    page.evaluate("document.body.style.width = '700px'")  # as paper is, with no event to redraw on
    page.emulate_media(media="print")
    edges = "all => all.map(each => each.getBoundingClientRect().right)"
    right = page.eval_on_selector_all("body, .main-svg, .colorbar, table", edges)
    assert len(right) > 20 and max(right) <= right[0] + 1


def test_roman_names_its_known_planets(roman, browser):
    best = pd.read_csv(roman.results("roman") / "known_planets.csv").planet[0]
    assert f"the best is {best}" in roman.output and len(roman.output.splitlines()) <= 30
    page, faults = visit(browser, roman.page)
    assert f"the best is {best}" in page.inner_text("#scenario")
    assert page.locator("#flux-ratios .annotation").count() == 3
    page.select_option("[name=coronagraph]", label="roman-hlc-conservative")
    assert "None of 3 known planets can be imaged" in page.inner_text("#scenario") and not faults


def test_young_stars_have_one_frequency_and_its_range(tmp_path_factory, chromium):
    project = example(tmp_path_factory, "young_stars")
    table = pd.read_csv(project.results("young_stars") / "table.csv")
    page, faults = visit(chromium, project.page)
    page.select_option("[name=evolution]", label="Toy cold start")
    assert "1 to 13 Jupiter masses at 5 to 300 au" in page.inner_text("#counted")
    assert f"the median is {table.frequency[1]:.2g}" in page.inner_text("#scenario")
    assert page.locator("#distribution .xtick text").all_text_contents() == ["0", "1", "2"]
    assert not faults


def test_the_papers_map_is_called_weighted(tmp_path_factory, chromium):
    study = ran(tmp_path_factory, preset="paper", sweep={"method": ["published", "corrected"]})
    page, _ = visit(chromium, study.page)
    assert "weighted" in page.inner_text("#detections-about")
    assert f"the {study.table.converged_detections[0]:.3g} converged" in page.inner_text(
        "#scenario"
    )
    page.select_option("[name=method]", label="corrected")
    assert "weight" not in page.inner_text("#detections-section") + page.inner_text("#scenario")

"""The page of simulated missions, in a browser: what leads, a star's dates, and small screens."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.workflow.pages import cells, column, visit
from tests.workflow.test_page import pdf_text, ran

pytestmark = pytest.mark.slow
STARS = {
    "beta Vir": "HIP 57757",
    "zeta1 Ret": "HIP 15330",
    "zeta2 Ret": "HIP 15371",
    "rho1 Cnc": "HIP 43587",
    "eps Eri": "HIP 16537",
    "tau Cet": "HIP 8102",
}
LONG_LABELS = ["Constant contrast and angle", "Constant contrast and throughput"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return ran(
        tmp_path_factory,
        preset="hwo",
        goal=2,
        confidence=0.5,
        stars={"include": list(STARS.values())},
        survey={"sun_angle_deg": [45, 135], "simulated_missions": 400, "total_days": 60},
        grid={"sma_bins": 20, "radius_bins": 12},
        sweep={
            "diameter_m": [8, 12],
            "policy": ["reactive", "passive"],
            "case": dict(zip(LONG_LABELS, [{}, {"snr": 30}], strict=True)),
        },
        batch=["diameter_m", "policy", "case"],
    )


@pytest.fixture(scope="module")
def many_series(tmp_path_factory):
    """Twelve series, of which the highest is neither the first nor the last."""
    factors = [1, 2, 3, 4, 5, 6, 900, 8, 9, 10, 11, 12]
    designs = {f"Rates number {n}": {"occurrence_factor": f} for n, f in enumerate(factors)}
    sweep = {"total_days": [30, 60], "rates": designs}
    return ran(tmp_path_factory, preset="wfirst", goal=5, sweep=sweep, batch=list(sweep))


def test_the_first_screen_leads_with_the_simulated_count(study, browser):
    page, faults = visit(browser, study.page)
    for policy, row in (("reactive", study.table.iloc[0]), ("passive", study.table.iloc[2])):
        page.select_option("[name=policy]", value=policy)
        assert policy in page.inner_text("#chosen")
        figures = page.locator("#figures li").all_inner_texts()
        assert 3 <= len(figures) <= 4 and "simulated" in figures[0]
        assert float(figures[0].split()[0]) == pytest.approx(row.flown_mean, rel=0.006)
        assert ("overrun" in page.inner_text("#answer")) == (policy == "passive")
    assert page.locator("main .plot").first.bounding_box()["y"] < 400 and not faults
    assert study.table.flown_overrun[2] > 0.1


def test_trends_and_time_show_the_simulation_beside_the_plan(study, browser):
    page, _ = visit(browser, study.page)
    curves = [trace["y"] for trace in page.evaluate("byId('trends').data")]
    rows = study.table.iloc[[0, 4]]
    for counts in (rows.flown_mean, rows.total_spectra):
        assert any(y == pytest.approx(list(counts), rel=1e-3) for y in curves)
    simulated, planned = page.evaluate("byId('time').data")
    assert sum(simulated["x"]) == pytest.approx(rows.flown_days_used[0], rel=1e-3)
    assert sum(planned["x"]) == pytest.approx(rows.days_used[0], rel=1e-3)
    for legend in ("#trends-legend", "#time-legend"):
        assert "Simulated" in page.inner_text(legend) and "Planned" in page.inner_text(legend)


def test_a_total_explains_itself(study, browser):
    page, _ = visit(browser, study.page)
    name = page.locator("#totals th").first
    assert name.locator("small").is_hidden()
    name.hover()
    assert "Mean over the simulated missions" in name.locator("small").inner_text()
    assert all(page.locator("#totals small").all_text_contents())


def test_requirements_follow_the_menus_and_give_the_shortfall(study, browser):
    page, _ = visit(browser, study.page)
    before = cells(page, "requirements")
    page.select_option("[name=case]", label=LONG_LABELS[1])
    assert cells(page, "requirements") != before
    assert "short" in page.inner_text("#requirements")


def test_a_mouse_reads_a_visits_date_and_a_search_lists_it(study, browser):
    page, faults = visit(browser, study.page)
    listed = pd.read_csv(study.results() / "schedule.csv")
    first_scenario = (listed[["diameter_m", "policy", "case"]] == listed.iloc[0][:3]).all(axis=1)
    starts = listed[first_scenario & (listed.star == "HIP 8102")].start
    starts = [start[:16].replace("T", " ") for start in starts]
    page.fill("#schedule-search", "HD 10700")
    shown = cells(page, "visits")
    assert [row[0] for row in shown] == ["tau Cet (HIP 8102)"] * len(starts) and starts
    apart = pd.to_datetime([row[1] for row in shown]) - pd.to_datetime(starts)
    assert abs(apart).max() <= pd.Timedelta(minutes=1)
    assert page.locator("#timeline .ytick text").all_text_contents() == ["All stars", "tau Cet"]

    tick = page.locator("#timeline .scatterlayer .point").last
    tick.scroll_into_view_if_needed()
    box = tick.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 + 2, box["y"] + box["height"] / 2, steps=3)
    assert shown[-1][1] in page.text_content("#timeline .hovertext") and not faults


def test_names_find_their_own_stars(study, browser):
    page, _ = visit(browser, study.page)
    for text, found in {
        "eta Vir": [],
        "β Virginis": ["beta Vir"],
        "zeta Reticuli": ["zeta1 Ret", "zeta2 Ret"],
        "rho Cancri": ["rho1 Cnc"],
        "Eps. Eri": ["eps Eri"],
    }.items():
        page.fill("#search", text)
        assert sorted(column(page, "targets", "Star")) == [STARS[name] for name in found], text


CUT_OFF = """() => {
  const pen = document.createElement("canvas").getContext("2d");
  const isCut = (menu, option) => {
    const style = getComputedStyle(menu);
    pen.font = `${style.fontSize} ${style.fontFamily}`;
    return pen.measureText(option.text).width + 20 > menu.clientWidth;  // 20 px for the arrow
  };
  const menus = [...document.querySelectorAll("select")].filter((menu) => menu.offsetWidth);
  const items = [...document.querySelectorAll(".legend li, select")];
  return [
    ...menus.flatMap((menu) => [...menu.options].filter((option) => isCut(menu, option))),
    ...items.filter((item) => item.getBoundingClientRect().right > innerWidth),
  ].map((element) => element.textContent);
}"""


@pytest.mark.parametrize("width", [360, 390])
def test_every_menu_and_legend_fits_a_phone(study, many_series, browser, width):
    for project in (study, many_series):
        page, faults = visit(browser, project.page, width)
        assert page.evaluate(CUT_OFF) == [] and page.locator(".legend li").count() > 5
        assert page.evaluate("document.documentElement.scrollWidth") <= width and not faults


def test_trends_keep_the_best_series_and_say_what_they_drop(many_series, browser):
    page, _ = visit(browser, many_series.page)
    assert "Rates number 6" in page.inner_text("#trends-legend")
    assert "of the 12 series are drawn" in page.inner_text("#trends-about")


def test_a_bar_of_several_counts_says_so(many_series, browser):
    page, _ = visit(browser, many_series.page, address="#rates=Rates+number+6")
    bars = page.evaluate("byId('distribution').data[0]")
    assert bars["width"] > 1 and sum(bars["y"]) * bars["width"] == pytest.approx(1, abs=0.02)
    assert f"Each bar holds {bars['width']} counts" in page.inner_text("#distribution-about")
    page.locator("#distribution .bars .point").nth(np.argmax(bars["y"]).item()).hover(force=True)
    assert " to " in page.text_content("#distribution .hovertext")


def test_a_saved_plot_has_its_legend_and_scenario(study, chromium):
    page, _ = visit(chromium, study.page, address="#diameter_m=12")
    with page.expect_download() as download:
        page.click("#trends-section button:text('SVG')")
    svg = download.value.path().read_text("utf-8")
    assert all(words in svg for words in ("Diameter (m) = 12", "Simulated", "Planned", "passive"))


def test_tab_and_back_work_after_a_section_link(study, browser):
    page, _ = visit(browser, study.page)
    page.click("nav >> text=Targets")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.closest('section').id") == "targets-section"
    page.evaluate("history.back()")
    page.wait_for_function("!location.hash.includes('section')")
    assert page.locator("#answer").count() == 1


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_in_print_a_heading_stays_with_its_plot(study, chromium, tmp_path):
    page, _ = visit(chromium, study.page)
    page.pdf(path=tmp_path / "page.pdf", format="A4")
    sheets = pdf_text(tmp_path / "page.pdf").split("\f")
    sections = page.locator("section:visible:has(.xtitle)").all()
    for section in sections:
        heading = section.locator("h2").inner_text()
        (sheet,) = (text for text in sheets if heading in map(str.strip, text.splitlines()))
        assert section.locator(".xtitle").first.text_content() in sheet.split(heading, 1)[1]
    assert len(sections) > 5

"""The real app in Chromium."""

import csv
import re
import tomllib

import docx
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import swcore
from tests import reference
from tests.browser import answer, serving, settle

expect.set_options(timeout=30_000)
FILES = reference.DATA / "design-files"
PAGES = ["", "two-period", "multi-period", "simple-designs", "plan", "check"]
# The grid's corner cell has no heading, and the uploader's drop zone has both a label and role="presentation".
STREAMLITS = {"empty-table-header": 'aria-colindex="1"', "presentation-role-conflict": "stFileUploaderDropzone"}


def visit(page, address):
    page.goto(address)
    settle(page)


def click(page, role, name):
    page.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def field(page, name):
    return page.get_by_role("spinbutton", name=name, exact=True)


def enter(page, name, value):
    field(page, name).fill(str(value))
    field(page, name).press("Enter")
    settle(page)


def downloaded(page, folder, name="Download allocation (CSV)"):
    with page.expect_download() as download:
        page.get_by_role("button", name=name, exact=True).first.click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def upload(page, area, path):
    page.get_by_test_id(area).locator("input[type=file]").set_input_files(path)
    settle(page)


def violations(page):
    """What axe-core finds, less the two faults in Streamlit's own markup."""
    return {
        rule["id"]: node["html"]
        for rule in Axe().run(page).response["violations"]
        for node in rule["nodes"]
        if rule["id"] not in STREAMLITS or STREAMLITS[rule["id"]] not in node["html"]
    }


def test_a_cold_deep_link(page):
    with serving() as (url, _):
        visit(page, f"{url}/simple-designs?rho=0.9")
        expect(answer(page)).to_contain_text("At ρ = 0.9, pick the before-after")
        expect(page.get_by_role("link", name="Plan a trial")).to_be_visible()


def test_the_slider_crosses_the_flip_and_the_download_follows(page, url, tmp_path):
    visit(page, f"{url}/two-period?rho=0.86")
    expect(answer(page)).to_contain_text("dog-leg")
    page.get_by_role("slider").press("ArrowRight")
    expect(answer(page)).to_contain_text("At ρ = 0.87 the optimal one-way design is the complete design")
    settle(page)
    expect(page).to_have_url(f"{url}/two-period?rho=0.87")
    assert page.title().startswith("Two periods")
    assert page.get_by_test_id("stMainBlockContainer").bounding_box()["width"] > 1300
    header, *rows = csv.reader(downloaded(page, tmp_path).read_text().splitlines())
    assert header == ["sequence", "period_1", "period_2", "share"]
    assert [row[:3] for row in rows] == [["1", "1", "1"], ["2", "0", "1"], ["3", "0", "0"]]
    assert [float(row[3]) for row in rows] == pytest.approx([1 / 3.74, 1.74 / 3.74, 1 / 3.74])


def test_whole_clusters_download_and_open_in_check(page, url, tmp_path):
    visit(page, f"{url}/two-period?rho=0.75&round_to=clusters&total=50")
    for button in ("Download allocation (CSV)", "Excel"):
        assert swcore.read_design(downloaded(page, tmp_path, button)).allocation == {"1X": 20, "01": 10, "X0": 20}
    click(page, "button", "Open in Check")
    expect(answer(page)).to_contain_text("50 clusters and 60 cluster-periods")
    expect(page.get_by_text("This design was shown for ρ = 0.75")).to_be_visible()


def test_rho_survives_a_page_switch_a_reload_and_the_back_button(page, url):
    visit(page, f"{url}/two-period")
    enter(page, "Exact ρ", 0.9123)
    click(page, "link", "Plan a trial")
    page.reload()
    settle(page)
    click(page, "link", "More periods")
    expect(answer(page)).to_contain_text("ρ = 0.912")
    assert page.url == f"{url}/multi-period?rho=0.9123"
    page.go_back()
    page.go_back()
    expect(page.get_by_role("heading", level=1)).to_have_text("Plan a trial")


def test_bad_input_keeps_its_value_beside_a_sentence(page, url):
    visit(page, f"{url}/multi-period")
    enter(page, "Exact ρ", 80)
    expect(page.get_by_role("alert")).to_have_text("ρ must be at least 0 and below 1, not 80. For 80%, write 0.8.")
    expect(field(page, "Exact ρ")).to_have_value("80")
    enter(page, "Exact ρ", 0.8)
    expect(answer(page)).to_contain_text("hot-spots")


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<svg"), ("png", b"\x89PNG")])
def test_charts_save(page, url, tmp_path, kind, start):
    visit(page, f"{url}/two-period?chart_format={kind}")
    with page.expect_download() as download:
        page.locator(".modebar-btn").first.click()
    assert download.value.suggested_filename == f"optimal-design.{kind}"
    assert download.value.path().read_bytes().startswith(start)


def test_a_scenario_is_saved_loaded_and_linked(page, url, tmp_path):
    visit(page, f"{url}/plan")
    click(page, "button", "ALLIANCE")
    expect(answer(page)).to_contain_text("145,800")
    link = page.url
    page.get_by_text("Save or load").click()
    saved = downloaded(page, tmp_path, "Save scenario (TOML)")
    assert (
        swcore.Scenario.load(saved).to_dict()
        == swcore.Scenario.load(reference.ROOT / "examples/alliance.toml").to_dict()
    )
    click(page, "button", "School breakfasts")
    expect(answer(page)).to_contain_text("81 cluster-periods")
    (tmp_path / "newer.toml").write_text(saved.read_text().replace("version = 1", "version = 3"))
    upload(page, "stSidebar", tmp_path / "newer.toml")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("your inputs are unchanged. This scenario has version 3")
    expect(field(page, "Periods")).to_have_value("2")
    upload(page, "stSidebar", saved)
    expect(answer(page)).to_contain_text("145,800")
    visit(page, link)
    page.get_by_text("Save or load").click()
    again = downloaded(page, tmp_path / "again", "Save scenario (TOML)")
    assert tomllib.loads(again.read_text()) == tomllib.loads(saved.read_text())


def test_a_limit_from_a_link_can_be_cleared(page, url):
    visit(page, f"{url}/plan?max_clusters=30")
    expect(page.get_by_role("alert")).to_contain_text("No design reaches 80% power")
    page.get_by_text("Budget and limits").click()
    expect(field(page, "Most clusters")).to_have_value("30")
    enter(page, "Most clusters", "")
    expect(answer(page)).to_contain_text("81 cluster-periods")


def test_a_long_search_shows_progress_and_is_replaced(page, url):
    page.goto(f"{url}/plan?trial_periods=24&time_limit=300&costs=true&cost_cluster=2.37&structure=decay")
    expect(page.get_by_text("Searching for up to 300 s")).to_be_visible()
    expect(answer(page)).to_contain_text("power")
    click(page, "button", "Stop here")
    expect(page.get_by_text("not proven cheapest")).to_be_visible()
    field(page, "Periods").fill("20")
    field(page, "Periods").press("Enter")
    expect(page.get_by_text("Searching for up to 300 s")).to_be_visible()
    enter(page, "Periods", 2)
    expect(page.get_by_text("Proven: no one-way design")).to_be_visible()


def test_upload_settle_an_ambiguity_and_survive_a_bad_file(page, url, tmp_path):
    visit(page, f"{url}/check")
    click(page, "radio", "Upload")
    upload(page, "stMain", FILES / "unnamed-first-column.csv")
    expect(answer(page)).to_contain_text("63 clusters")
    click(page, "button", "Read as counts")
    expect(answer(page)).to_contain_text("10 clusters and 30 cluster-periods")
    (tmp_path / "bad.xlsx").write_bytes(b"PK\x03\x04 damaged")
    upload(page, "stMain", tmp_path / "bad.xlsx")
    expect(page.get_by_text("your design is unchanged")).to_be_visible()
    page.reload()
    expect(answer(page)).to_contain_text("10 clusters and 30 cluster-periods")


def test_paste_and_markup_stays_text(page, url):
    visit(page, f"{url}/check")
    click(page, "radio", "Paste")
    markup = "**b** :red[c] <i>d</i> $e$ :smile: www.a.test [f](g)"
    page.get_by_role("textbox", name="Paste a table").fill(f"P1;P2;P3\n0;{markup};1\n0;0;0")
    click(page, "button", "Read the table")
    question = page.get_by_role("alert").filter(has_text="How should it be read")
    assert markup in question.inner_text().replace("\u2060", "")
    assert question.locator("a, strong, i").count() == 0
    click(page, "button", "Read as no data")
    expect(answer(page)).to_contain_text("2 clusters and 5 cluster-periods")


def test_edit_the_grid(page, url, tmp_path):
    visit(page, f"{url}/check")
    grid = page.get_by_test_id("stDataFrame").bounding_box()

    def type_in(across, row, text):
        page.mouse.click(grid["x"] + across * grid["width"], grid["y"] + 35 * row + 17)
        page.wait_for_timeout(300)
        page.keyboard.press("Enter")
        editor = page.locator("#portal, [data-testid=portal]").locator("input, textarea")
        editor.fill(text)
        page.wait_for_timeout(300)
        editor.press("Enter")
        settle(page)

    type_in(0.3, 1, "30")
    expect(answer(page)).to_contain_text("72 clusters and 93 cluster-periods")
    type_in(0.9, 1, "7")
    expect(page.get_by_role("alert")).to_contain_text("Row 1, period 2 of the grid must be 0, 1, X or W")
    grid = page.get_by_test_id("stDataFrame").bounding_box()
    type_in(0.9, 1, "0")
    expect(answer(page)).to_contain_text("72 clusters and 123 cluster-periods")
    click(page, "button", "Add a period")
    assert swcore.read_design(downloaded(page, tmp_path)).allocation == {"10X": 30, "01X": 21, "X0X": 21}


def test_a_randomisation_list(page, url, tmp_path):
    visit(page, f"{url}/check?design=01:2,00:1")
    click(page, "tab", "Randomise")
    page.get_by_role("textbox", name="Names of the 3 clusters").fill("North\nEast\n\nWest\n")
    enter(page, "Seed", 7)
    rows = list(csv.DictReader(downloaded(page, tmp_path, "Download list (CSV)").read_text().splitlines()))
    expected = swcore.randomise(swcore.Design({"01": 2, "00": 1}), ["East", "North", "West"], 7)
    assert [(row["cluster"], row["seed"]) for row in rows] == [(name, "7") for name in expected["cluster"]]
    assert list(rows[0]) == ["cluster", "sequence", "period_1", "period_2", "seed"]
    (tmp_path / "wards.csv").write_text("Ward,Stratum,Size\nAsh,rural,30\nOak,urban,45\nElm,urban,80\n")
    upload(page, "stMain", tmp_path / "wards.csv")
    expect(page.get_by_text("With these sizes, this allocation has")).to_be_visible()
    rows = list(csv.DictReader(downloaded(page, tmp_path, "Download list (CSV)").read_text().splitlines()))
    assert {row["cluster"]: row["stratum"] for row in rows} == {"Ash": "rural", "Oak": "urban", "Elm": "urban"}
    assert [row["starts"] for row in rows] == ["2", "2", "Not during the trial"]


def test_plan_for_a_slow_start_from_check(page, url):
    visit(page, f"{url}/check?design=011:9,001:9&difference=0.2")
    click(page, "tab", "Stress test")
    row = page.locator(".st-key-rows-stress").get_by_test_id("stHorizontalBlock").filter(has_text="half-size").first
    row.get_by_role("button", name="Plan for this").click()
    expect(page.get_by_text("Proven: no one-way design")).to_be_visible()
    expect(page).to_have_url(re.compile(r"/plan\?(?=.*ramp=0\.5)(?=.*trial_periods=3)"))


def test_the_report_opens_offline(page, url, tmp_path):
    visit(page, f"{url}/plan?title=<b>Mine</b>")
    click(page, "tab", "Report")
    document = docx.Document(downloaded(page, tmp_path, "Download report (Word)"))
    assert "<b>Mine</b>" in [paragraph.text for paragraph in document.paragraphs]
    report = downloaded(page, tmp_path, "Download report (HTML)")
    page.context.set_offline(True)
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Mine</b>")
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(2)
    expect(page.locator("body")).to_contain_text(f"swcore {swcore.__version__}")


@pytest.mark.parametrize("path", PAGES)
def test_the_answer_and_its_picture_are_on_the_first_screen(page, url, path):
    visit(page, f"{url}/{path}")
    expect(answer(page)).to_be_in_viewport(ratio=1)
    expect(page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("button", name="Download allocation (CSV)").first).to_be_visible()
    assert page.get_by_role("tab").count() <= 6
    assert not re.search(r"\d\.\d{8}", page.get_by_test_id("stMain").inner_text())
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth - main.clientWidth") == 0


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("path", [*PAGES, "validation"])
def test_axe_finds_nothing_of_ours(page, url, path, theme):
    page.emulate_media(color_scheme=theme)
    visit(page, f"{url}/{path}")
    assert violations(page) == {}


def test_axe_finds_nothing_with_every_input_open(page, url):
    visit(page, f"{url}/check?design=0W1:9,011:9,000:9&ramp=0.5&iac=0.4&outcome=binary&icc_high=0.05&cac_low=0.7")
    click(page, "radio", "Familiar design")
    click(page, "tab", "Stress test")
    page.get_by_test_id("stSidebar").locator("summary").evaluate_all("all => all.forEach(each => each.click())")
    settle(page)
    expect(field(page, "Highest IAC")).to_be_visible()
    assert violations(page) == {}
    page.set_viewport_size({"width": 390, "height": 800})
    settle(page)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth - main.clientWidth") == 0

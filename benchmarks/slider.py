"""From releasing the slider to both charts redrawn: `python -m benchmarks.slider`."""

import statistics
import sys
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.measuring import timed
from tests.browser import answer, chromium, serving, settle

# The bare page gets the app's own server settings, so that only the pages differ.
BARE = [
    *(sys.executable, "-m", "streamlit", "run", str(Path(__file__).with_name("bare_page.py"))),
    *("--server.address=127.0.0.1", "--server.headless=true", "--browser.gatherUsageStats=false"),
    *("--runner.postScriptGC=false", "--server.fileWatcherType=none", "--server.port"),
]
PAGES = (
    "two-period",
    "simple-designs",
    "multi-period",
    "multi-period?periods=12&decay=0.99",
    "multi-period?periods=50",
)

_WATCH = """() => {
  const charts = () => [...document.querySelectorAll('.js-plotly-plot')].slice(0, 2);
  const drawn = chart => [...chart.querySelectorAll('.cartesianlayer path')]
    .map(path => path.getAttribute('d') + path.getAttribute('transform')).join();
  const before = charts().map(drawn);
  window.redraw = new Promise(resolve => document.addEventListener('pointerup', () => {
    const start = performance.now();
    const isNew = (chart, at) => drawn(chart) && drawn(chart) !== before[at];
    const poll = () => charts().length === 2 && charts().every(isNew)
      || performance.now() - start > 30000 ? resolve(performance.now() - start) : requestAnimationFrame(poll);
    poll();
  }, {once: true, capture: true}));
}"""


def redraw_milliseconds(page: Page, position: float) -> float:
    """Drag the slider to a position between 0 and 1, and time the redraw."""
    box = page.locator('[data-testid="stSlider"]').first.bounding_box()
    page.evaluate(_WATCH)
    page.mouse.click(box["x"] + position * box["width"], box["y"] + box["height"] - 20)
    return page.evaluate("window.redraw")


def median_redraws(pages: list[Page]) -> list[float]:
    """The pages take turns, so that a busy spell on the machine slows them alike."""
    times: list[list[float]] = [[] for _ in pages]
    for step in range(26):
        for page, own in zip(pages, times, strict=True):
            own.append(redraw_milliseconds(page, 0.05 + (step * 0.37) % 0.9))
            settle(page)
    return [statistics.median(own[1:]) for own in times]


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    settle(page)
    return page


def first_design(page: Page) -> None:
    field = page.get_by_role("spinbutton", name="Periods", exact=True)
    for periods in (5, 8, 12):
        field.fill(str(periods))
        ticks = page.locator(".st-key-chart-planned-design .xtick")
        seconds = timed(lambda: (field.press("Enter"), ticks.nth(periods - 1).wait_for()))[0]  # noqa: B023
        print(f"Plan page, {periods} periods: on screen after {seconds:.2f} s. {answer(page).inner_text()}")


def main() -> None:
    with serving(BARE) as (bare, _), serving() as (url, server), chromium() as browser:
        bare_page = opened(browser, bare)
        for path in PAGES:
            page = opened(browser, f"{url}/{path}")
            baseline, own = median_redraws([bare_page, page])
            print(f"/{path}: {own:.0f} ms against {baseline:.0f} ms, {own / baseline:.2f} times the bare page")
            page.close()
        print(f"Server memory: {psutil.Process(server.pid).memory_info().rss / 2**20:.0f} MB")
        first_design(opened(browser, f"{url}/plan?max_clusters=60&difference=0.2"))


if __name__ == "__main__":
    main()

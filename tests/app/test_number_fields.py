"""What is typed or pasted into a number field is read as it was meant, or refused."""

import pytest
from playwright.sync_api import expect

from tests import browser as real

AS_WRITTEN = "Not taken. Write only the number, as in 2500 or 0.3."
WHICH = "Not taken. Write 2500 or 2.5, with no comma."
READ = {"0,3": "0.3", ",25": "0.25", "0,125": "0.125", "12,5": "12.5", "2.500": "2.5", "2 500": "2500", "−0,2": "-0.2"}
REFUSED = {"2,500": WHICH} | dict.fromkeys(
    ("1,000,000", "1.000,5", "1.000.000", "0.5%", "10k", "1/2", "2-3"), AS_WRITTEN
)


def typed(page, text):
    page.keyboard.type(text)


def pasted(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


@pytest.fixture
def field(page, url):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{url}/simple-designs?true_rho=0.6")
    real.settle(page)
    return page.get_by_role("spinbutton", name="True ρ", exact=True)


@pytest.mark.parametrize("give", [typed, pasted])
def test_a_number_is_read_or_refused(page, url, field, give):
    for text, sentence in REFUSED.items():
        field.select_text()
        give(page, text)
        page.keyboard.press("Enter")
        expect(page.locator(".number-refused")).to_have_text(sentence)
        expect(field).to_have_value("0.6")
    real.settle(page)
    assert page.url == f"{url}/simple-designs?true_rho=0.6"
    for text, number in READ.items():
        field.select_text()
        give(page, text)
        page.keyboard.press("Enter")
        expect(page).to_have_url(f"{url}/simple-designs?true_rho={number}", timeout=30_000)
        expect(page.locator(".number-refused")).to_have_count(0)


def test_leaving_the_field_refuses_too_but_not_a_slip_that_was_put_right(page, url, field):
    field.select_text()
    page.keyboard.type("2,500")
    page.keyboard.press("Tab")
    expect(page.locator(".number-refused")).to_have_text(WHICH)
    field.select_text()
    page.keyboard.type("0,4x5")
    page.keyboard.press("Backspace")
    page.keyboard.press("Enter")
    expect(page).to_have_url(f"{url}/simple-designs?true_rho=0.4", timeout=30_000)

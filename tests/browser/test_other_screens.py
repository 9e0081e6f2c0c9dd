from driving import (
    button,
    chain_csv,
    counter,
    downloaded,
    go_to,
    open_table,
    roles,
    settle,
    upload,
)
from playwright.sync_api import expect


def test_a_newcomer_steps_through_asia_in_one_click(page, app):
    page.goto(app)
    button(page, "Step through SLL").click()
    expect(counter(page)).to_contain_text("Call 1 of")
    page.keyboard.press("Space")
    expect(counter(page)).to_contain_text("Call 3 of")


def test_a_bad_file_costs_nothing_and_saved_work_opens_in_another_tab(new_page, app):
    page, other = new_page(), new_page()
    open_table(page, app, "mine.csv", chain_csv(["p", "q", "r", "s"]), "q")
    upload(page, "photo.csv", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    expect(page.get_by_role("alert")).to_contain_text("photo.csv was not opened")
    expect(page.get_by_role("heading", name="mine.csv:")).to_be_visible()
    button(page, "Step through SLL").click()
    expect(counter(page)).to_contain_text("Call 1 of")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**call=2**")
    settle(page)
    button(page, "Export").click()
    saved = downloaded(page, button(page, "Save work"))

    other.goto(app)
    expect(other.get_by_role("heading", name="ASIA:")).to_be_visible()
    upload(other, saved.suggested_filename, saved.path().read_bytes())
    expect(other.get_by_role("heading", name="mine.csv:")).to_be_visible()
    go_to(other, "Step through")
    expect(counter(other)).to_contain_text("Call 2 of")
    assert ["q", "target"] in roles(other)


def test_an_experiment_fills_in_and_can_be_cancelled(page, app):
    page.goto(f"{app}/experiments")
    page.get_by_role("spinbutton", name="Repeats").fill("100")
    page.keyboard.press("Enter")
    settle(page)
    button(page, "Run the experiment").click()
    expect(page.get_by_text("judged once every sample is in")).to_be_visible()
    button(page, "Cancel").click()
    expect(button(page, "Run again")).to_be_visible()
    expect(page.get_by_test_id("stVegaLiteChart").first).to_be_visible()
    lines = downloaded(page, button(page, "Download every")).path().read_text("utf-8").splitlines()
    assert lines[0].startswith("network,rows,repeat,method")
    assert 7 < len(lines) < 100 * 9 * 7 and not any("sll+r" in line for line in lines)
    verdict = page.get_by_text("SLL beats HITON on SLHD")
    expect(verdict).to_have_count(0)
    page.get_by_role("spinbutton", name="Repeats").fill("1")
    page.keyboard.press("Enter")
    settle(page)
    button(page, "Run the experiment").click()
    expect(verdict).to_be_visible()

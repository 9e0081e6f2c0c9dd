import re

import pytest
from accessibility import serious_findings
from driving import button, downloaded, geometry_faults, hidden_pixels, settle
from playwright.sync_api import expect


def heading(page):
    return page.locator(".lesson-text h2")


def test_next_visits_every_page_and_one_answer_throughout_earns_no_check_mark(page, app):
    page.goto(app)
    button(page, "Take the lessons").click()
    expect(heading(page)).to_have_text("Which variables matter?")
    for title in page.locator(".course button").all_inner_texts()[:-1]:
        expect(page.locator(".course [aria-current]")).to_have_text(title)
        expect(page.locator(".dots button").first).to_have_attribute("aria-current", "page")
        assert walk(page) == []
        expect(page.locator(".result")).to_contain_text(re.compile(r"It takes \d to pass"))
        button(page, "Next lesson").click()
    expect(page.locator(".course button", has_text="✓")).to_have_count(0)


def walk(page, answers_rightly=False):
    """To the lesson's end. Returns the pages that were skipped, or had something cut off."""
    # In the page, since there are some hundred presses.
    return page.locator(".lesson").evaluate(
        """async ({lesson}, answersRightly) => {
            const faulty = new Set(), unseen = new Set(lesson.data.pages.keys());
            const boxes = ".lesson-text, .exhibit, .figures";
            const isCut = box => box.scrollHeight > box.clientHeight + 1
                || box.scrollWidth > box.clientWidth + 1;
            for (;;) {
                unseen.delete(lesson.at);
                for (const [k, {answer}] of lesson.page.parts.entries())
                    lesson.task.querySelectorAll(".part")[k]
                        .querySelectorAll("button")[answersRightly ? answer : 0].click();
                await new Promise(requestAnimationFrame);
                if ([...lesson.root.querySelectorAll(boxes)].some(isCut)) faulty.add(lesson.at);
                if (lesson.next.textContent.includes("lesson")) break;
                lesson.next.click();
            }
            return [...faulty, ...unseen];
        }""",
        answers_rightly,
    )


def test_on_a_phone_nothing_is_cut_off_and_a_pass_is_kept(page, app):
    page.set_viewport_size({"width": 390, "height": 844})
    for lesson in ("2", "4", "test"):
        page.goto(f"{app}/learn?lesson={lesson}")
        expect(heading(page)).to_be_visible()
        assert walk(page, answers_rightly=True) == []
        expect(page.locator(".result")).to_contain_text("Passed")
        expect(button(page, "Next lesson")).to_be_in_viewport()
    expect(page.locator(".course button", has_text="✓")).to_have_count(3)


def assert_fits(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    if page.locator(".graph").count():
        assert geometry_faults(page) == []
    assert hidden_pixels(page, ".lesson-text, .figures") <= 1


def test_nothing_overlaps_or_scrolls_in_the_lesson_on_sample_size(page, app):
    page.goto(f"{app}/learn?lesson=6&page=2")
    expect(heading(page)).to_have_text("How often is the answer right?")
    for rows in page.get_by_role("group", name="Rows").get_by_role("button").all():
        rows.click()
        assert_fits(page)
    for _ in range(3):
        button(page, "Next").click()
        page.locator(".part button").first.click()
        assert_fits(page)
    expect(page.locator(".result")).to_be_visible()


def test_in_the_final_test_the_learner_chooses_what_to_hold_fixed(page, app):
    page.goto(f"{app}/learn?lesson=test")
    expect(heading(page)).to_have_text("Question 1 of 10")
    expect(page.locator(".bar-group")).to_have_count(1)
    for switch in page.get_by_role("group", name="Hold fixed").get_by_role("button").all():
        switch.click()
    expect(page.locator(".bar-group")).to_have_count(4)
    expect(page.locator(".view-note")).to_be_empty()  # which would give the answer away
    for key in "21":
        page.keyboard.press(key)
    expect(page.locator(".mark")).to_have_count(2)
    assert_fits(page)


def test_a_step_has_one_picture_and_back_retraces_it(page, app):
    page.goto(f"{app}/learn?lesson=4&page=3")
    expect(page.get_by_test_id("step-counter")).to_have_text("Step 1 of 5")
    for _ in range(5):
        expect(page.locator(".exhibit > :visible")).to_have_count(1)
        page.keyboard.press("ArrowRight")
    expect(heading(page)).to_have_text("SLL on one page")
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_test_id("step-counter")).to_have_text("Step 5 of 5")
    assert_fits(page)


def test_the_link_holds_the_page_and_back_forward_and_a_hand_out_follow_it(new_page, app, tmp_path):
    page = new_page()
    page.goto(f"{app}/learn?lesson=1&page=2")
    expect(page.get_by_text("The path is open")).to_be_visible()
    expect(page.locator(".whisker")).to_have_count(0)  # the next lesson explains them
    settle(page)
    spot = page.locator(".graph").evaluate(
        """({view}) => {
            const box = [...view.boxes.values()].find(({name}) => name === "Wet road");
            const at = view.network.canvasToDOM(box);
            const corner = view.canvas.getBoundingClientRect();
            return [corner.left + at.x, corner.top + at.y];
        }"""
    )
    page.mouse.click(*spot)
    expect(page.get_by_text("The path is blocked")).to_be_visible()
    page.keyboard.press("PageDown")
    expect(page).to_have_url(re.compile("lesson=paths&page=3"))
    button(page, "Spouses").click()
    expect(page).to_have_url(re.compile("lesson=spouses"))
    for move, title in [
        (page.go_back, "A fork"),
        (page.go_back, "A chain"),
        (page.go_forward, "A fork"),
    ]:
        settle(page)
        move()
        expect(heading(page)).to_have_text(title)

    settle(page)
    downloaded(page, page.locator(".lesson-head > button").first).save_as(tmp_path / "lesson.html")
    offline = new_page(offline=True)
    offline.goto((tmp_path / "lesson.html").as_uri())
    expect(heading(offline)).to_have_text("A fork")
    offline.get_by_role("button", name="Rain", exact=True).click()
    expect(offline.get_by_text("The path is blocked")).to_be_visible()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing_serious_in_a_lesson(new_page, app, theme):
    page = new_page(color_scheme=theme)
    page.goto(f"{app}/learn?lesson=symmetry")
    for number in range(4):
        page.locator(".dots button").nth(number).click()
        if number == 3:
            button(page, "stays").click()
        assert not serious_findings(page)


def test_a_built_network_is_in_the_link_and_can_be_stepped_through(new_page, app):
    page = new_page()
    page.goto(f"{app}/learn?lesson=build")
    found = re.compile(r"^SLL found 2 of 2 edges, and no false one\.$")
    for arcs, answer in [("Sleep - Grade", "Write Sleep -> Grade"), ("A => B <= C", found)]:
        page.get_by_role("textbox", name="Edges").fill(arcs)
        page.keyboard.press("Control+Enter")
        expect(page.get_by_text(answer)).to_be_visible()
    student = new_page()
    student.goto(page.url)
    expect(student.get_by_text(found)).to_be_visible()
    button(student, "Step through it").click()
    expect(student.locator(".sentence")).to_contain_text("A joins H(B)")
    expect(button(student, "True graph")).to_be_visible()
    student.keyboard.press("ArrowRight")
    expect(student).to_have_url(re.compile("network=.*call=2"))
    assert not re.search("[?&]work=", student.url)  # which only this machine could open
    page.goto(student.url)
    expect(page.locator(".sentence")).to_contain_text("C joins H(B)")

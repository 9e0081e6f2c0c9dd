import re
from itertools import pairwise
from pathlib import Path

import pytest
from accessibility import serious_findings
from driving import (
    HOSTILE,
    button,
    chain_csv,
    counter,
    downloaded,
    geometry_faults,
    go_to,
    graph,
    hidden_pixels,
    open_table,
    point_between,
    roles,
    settle,
)
from playwright.sync_api import expect

from sll_engine import SLL, read_table, sample_path
from sll_engine.analysis.teaching.inside_a_call import as_dag
from sll_engine.data import SAMPLES
from sll_engine.graphs.equivalence import cpdag, v_structures
from sll_ui.drawing.bundle import offline_page
from sll_ui.player.final_dag import MOST_COLUMNS_UNASKED
from sll_ui.player.handouts import handout


def trace_of(sample, target):
    return SLL(read_table(sample_path(sample))).trace(target)


def test_a_cold_link_opens_at_its_call_and_the_keys_work_at_once(page, cold_app):
    trace = trace_of("alarm", "HR")
    page.goto(f"{cold_app}/step?sample=alarm&target=HR&call=12")
    expect(counter(page)).to_have_text(f"Call 12 of {len(trace.calls)}")
    assert {name for name, _ in roles(page)} == set(trace.calls[11].nodes)
    expect(counter(page)).to_be_in_viewport(ratio=1)
    for _ in range(20):
        page.keyboard.down("ArrowRight")  # repeats, as a held key does
    page.keyboard.up("ArrowRight")
    page.keyboard.press("ArrowLeft")
    expect(counter(page)).to_contain_text("Call 31 of")
    expect(page).to_have_url(re.compile("call=31"))

    go_to(page, "Data")
    button(page, "Step through SLL").click()
    expect(counter(page)).to_contain_text("Call 31 of")


def members(page):
    return {name for name, role in roles(page) if role in ("neighbor", "spouse")}


def arrows(page):
    """By their ends, with their roles."""
    edges = graph(page).evaluate(
        """({view}) => view.scene.edges.filter(e => e.directed)
            .map(e => [view.nameOf(e.from), view.nameOf(e.to), e.role])"""
    )
    return {(u, v): role for u, v, role in edges}


_WALK = """async (root) => {
    const {player} = root, {sets, inset, evidence} = player.view, seen = [];
    const texts = (part, box = root) => [...box.querySelectorAll(part)].map(e => e.textContent);
    const parts = ["h3", ".reading", ".trade td", ".view-note", ".view-title", ".paths > small"];
    for (;;) {
        player.paint();
        while (root.ariaBusy === "true" || evidence.ariaBusy === "true")
            await new Promise(requestAnimationFrame);
        seen.push({
            call: Number(texts(".counter")[0].split(" ")[1]),
            sentence: texts(".sentence")[0],
            clipped: sets.scrollHeight - sets.clientHeight,
            inset: inset.hidden ? null : player.view.insetView.scene.nodes.length,
            findings: [...root.querySelectorAll(".finding")].map(f => parts.map(p => texts(p, f))),
        });
        if (player.isAtEnd) return seen;
        document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    }
}"""


def walked(page):
    """What is on the screen at each press of Right, from here to the walk's end."""
    return page.locator(".player").evaluate(_WALK)


def open_handout(new_page, folder, sample, targets, **modes):
    sll = SLL(read_table(sample_path(sample)))
    trace = sll.trace(targets)
    content = offline_page(handout(sll, trace, SAMPLES[sample].truth, 0, modes), sample)
    (folder / "handout.html").write_bytes(content)
    page = new_page(offline=True)
    page.goto((folder / "handout.html").as_uri())
    return page, sll, trace


@pytest.mark.parametrize("is_live", [True, False])
def test_right_follows_the_targets_own_calls_to_the_final_dag(new_page, app, tmp_path, is_live):
    if is_live:
        page, sll = new_page(), SLL(read_table(sample_path("alarm")))
        page.goto(f"{app}/step?sample=alarm&target=HR&truth=1")
        trace = sll.trace("HR")
    else:
        page, sll, trace = open_handout(new_page, tmp_path, "alarm", "HR", truth=True)
    seen = walked(page)
    own = [call.number for call in trace.calls if call.target == "HR"]
    assert [step["call"] for step in seen if step["findings"]] == own
    assert len(seen) < 100 and seen[-2]["sentence"].startswith("The Markov blanket of HR")
    assert not any(step["clipped"] or step["inset"] == 0 for step in seen)

    page.keyboard.press("t")
    for method in ("sll+c", "sll+g"):
        button(page.get_by_test_id("final-dag"), method.upper()).click()
        network, drawn = sll.network(method), arrows(page)
        assert drawn.keys() == set(network.dag.edges)
        by_role = {role: {arc for arc in drawn if drawn[arc] == role} for role in drawn.values()}
        assert by_role["reversible"] == {(u, v) for u, v in drawn if network.cpdag.has_edge(v, u)}
        meeting = {(u, child) for a, child, b in v_structures(network.dag) for u in (a, b)}
        assert by_role["collider"] == meeting
        assert members(page) == trace.blankets["HR"].members
        assert geometry_faults(page) == []


def test_another_search_is_one_step_that_can_be_entered_left_and_linked_to(page, app):
    context, sentence = page.get_by_test_id("search-context"), page.locator(".sentence")
    page.goto(f"{app}/step?sample=asia&target=lung")
    button(page, "Find spouses").click()
    expect(page.locator(".code")).to_contain_text("Algorithm 3")
    expect(sentence).to_contain_text("Who are smoke's neighbors?")
    button(page, "Ask each one back").click()
    expect(sentence).to_contain_text("Did smoke's search keep lung? Yes")
    expect(page).to_have_url(re.compile("call=14&step="))
    page.reload()
    button(page, "Step into").click()
    expect(counter(page)).to_contain_text("Call 8 of")
    expect(context).to_contain_text("inside smoke's search, because lung's asked “Did smoke's")
    button(page, "Step out").click()
    expect(context).to_contain_text("lung's own search")
    for key in ["ArrowDown"] + ["ArrowRight"] * 7:  # past its last call
        page.keyboard.press(key)
    expect(sentence).to_contain_text("Did smoke's search keep lung?")
    button(page, "Ask the others").click()
    expect(page.locator(".code")).to_contain_text("The paper's line 2")

    page.goto(f"{app}/step?sample=asia&target=lung&call=41&about=tub")
    expect(context).to_contain_text("lung › either › xray")
    expect(page.get_by_test_id("evidence").get_by_role("heading")).to_have_text(
        "Why tub is pushed out"
    )


def test_a_second_target_walks_its_own_calls_although_the_first_made_them(new_page, tmp_path):
    page, _, trace = open_handout(new_page, tmp_path, "asia", ["lung", "either"])
    own = [c.number for t in ("lung", "either") for c in trace.calls if c.target == t]
    assert [step["call"] for step in walked(page) if step["findings"]] == own
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".sentence")).to_contain_text("The Markov blanket of either")
    assert arrows(page)["tub", "either"] == arrows(page)["lung", "either"] == "collider"


@pytest.mark.parametrize("sample", ["asia", "sachs", "counterexample"])
def test_every_call_has_words_that_agree_with_its_figures(new_page, tmp_path, sample):
    target = SAMPLES[sample].target
    page, _, trace = open_handout(new_page, tmp_path, sample, target, truth=True)
    page.get_by_label("Every call").check()
    calls = [step for step in walked(page) if step["findings"]]
    assert [step["call"] for step in calls] == [call.number for call in trace.calls]
    for shown in (finding for step in calls for finding in step["findings"]):
        [heading], [reading], trade, looks, titles, [paths] = shown
        stays = heading.endswith("stays")
        fit, penalty, score = (float(x.replace("−", "-").replace(",", "")) for x in trade[:3])
        assert fit - penalty == pytest.approx(score) and (score >= 0 if stays else score <= 0)
        if looks:
            assert ("level" in reading) == any(look.startswith("level") for look in looks)
            assert ("differ" in reading) == any(look.startswith("they differ") for look in looks)
            held = titles[-1].replace("alone", "nothing held fixed")
            assert held in paths or "more" in held
        else:
            assert "level" not in reading and "differ" not in reading
            assert not fit or f"{'gains' if fit > 0 else 'loses'} {abs(fit):,.1f} in fit" in reading
            change = f"{'rises' if penalty > 0 else 'falls'} by {abs(penalty):,.1f}"
            assert not penalty or change in reading
    if sample == "asia":
        assert calls[40]["findings"][0][1][0].startswith("either is determined by tub and lung")


def test_a_wide_tables_final_dag_is_offered(page, app):
    names = [f"v{k}" for k in range(MOST_COLUMNS_UNASKED + 1)]
    open_table(page, app, "wide.csv", chain_csv(names), "v3")
    button(page, "Step through SLL").click()
    button(page, "The final DAG").click()
    expect(page.locator(".sentence")).to_contain_text(f"each of the {len(names)} variables")
    button(page, "Build the final DAG").click()
    expect(page.get_by_test_id("final-dag")).to_be_visible()
    assert len(roles(page)) == len(names)


# The penguins always, and the Titanic where the public benchmark data is at hand.
REAL_TABLES = [(sample_path("penguins"), "Species", "Island")]
TITANIC = Path(__file__).parents[3] / "shared" / "data" / "tables" / "titanic_train.csv"
REAL_TABLES += [(TITANIC, "Survived", "Sex")] * TITANIC.exists()


@pytest.mark.parametrize(("path", "target", "neighbor"), REAL_TABLES)
def test_a_real_table_from_upload_to_the_final_dag(page, app, path, target, neighbor):
    open_table(page, app, "real.csv", path.read_bytes(), target)
    button(page, "Step through SLL").click()
    expect(counter(page)).to_contain_text("Call 1 of")
    for key, call in [("ArrowRight", 2), ("ArrowRight", 3), ("ArrowLeft", 2)]:
        page.keyboard.press(key)
        expect(counter(page)).to_contain_text(f"Call {call} of")
    page.keyboard.press("End")
    expect(page.get_by_test_id("final-dag")).to_be_visible()
    assert {(target, "target"), (neighbor, "neighbor")} <= set(map(tuple, roles(page)))


def test_every_call_is_drawn_as_its_cpdag_with_nothing_overlapping(page, app):
    trace = trace_of("insurance", "Accident")
    page.goto(f"{app}/step?sample=insurance&target=Accident")
    expect(counter(page)).to_contain_text("Call 1 of")
    page.locator(".player").evaluate(
        """async ({player}) => {
            for (const {stop} of player.trace.steps.spans.filter((span) => span.calls)) {
                player.go(stop - 1);
                while (!player.hasStep) await new Promise(requestAnimationFrame);
            }
        }"""
    )
    frames = page.locator(".player").evaluate(
        """({player: {trace, walk}}) => Array.from({length: trace.steps.count}, (_, i) => {
            walk.follow(walk.trailTo(i));
            const [{scene}, isCall] = [trace.frame(walk.stop, false), trace.steps.isCall(i)];
            const name = (id) => scene.nodes.find((node) => node.id === id).name;
            const places = scene.nodes.map((n) => [n.name, n.x, n.y, scene.extent[0].width]);
            const edges = scene.edges.map((e) => [name(e.from), name(e.to), e.directed]);
            return {isCall, key: scene.key, places, edges};
        })"""
    )
    for frame, call in zip(
        (frame for frame in frames if frame["isCall"]), trace.calls, strict=True
    ):
        drawn = {
            arc for u, v, directed in frame["edges"] for arc in [(u, v), (v, u)][: 2 - directed]
        }
        assert drawn == set(cpdag(as_dag(call)).edges)
        for k, (_, x, y, width) in enumerate(frame["places"]):
            assert all(
                abs(x - x2) >= width or abs(y - y2) >= 30 for _, x2, y2, _ in frame["places"][:k]
            )
    for before, after in pairwise(frames):
        if before["isCall"] and after["isCall"] and before["key"] == after["key"]:
            old = {name: place for name, *place in before["places"]}
            assert all(old.get(name, place) == place for name, *place in after["places"])


def test_a_dragged_node_and_the_zoom_survive_a_step(page, app):
    page.goto(f"{app}/step?sample=asia&target=lung&call=4")
    expect(counter(page)).to_contain_text("Call 4 of")
    settle(page)
    x, y = point_between(page, "smoke")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 150, steps=8)
    page.mouse.up()
    zoomed = [graph(page).element_handle(), graph(page).evaluate("g => g.view.network.getScale()")]
    graph(page).locator(".canvas").hover()
    page.mouse.wheel(0, 200)
    page.wait_for_function("([g, scale]) => g.view.network.getScale() !== scale", arg=zoomed)
    moved = point_between(page, "smoke")
    assert moved[1] > y + 60
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url(re.compile("call=5"))
    assert point_between(page, "smoke") == pytest.approx(moved, abs=2)


def test_a_sentence_names_every_way_to_the_target(page, app):
    page.goto(f"{app}/step?sample=asia&target=lung&call=7")
    expect(page.locator(".sentence")).to_contain_text("lung only through smoke and either")


def test_the_evidence_has_the_engines_scores_and_covers_a_member_that_is_pushed_out(page, app):
    sll = SLL(read_table(sample_path("alarm")))
    call = next(call for call in sll.trace("HR").calls if len(call.before - call.after) == 1)
    [pushed] = call.before - call.after
    edge = [("HR", call.candidate), (call.candidate, "HR")]
    without = sll.optimal_network(call.nodes, forbidden=edge).score
    page.goto(f"{app}/step?sample=alarm&target=HR&call={call.number}")
    evidence = page.get_by_test_id("evidence")
    for text in (f"{-call.score:,.1f}", f"{-without:,.1f}", f"Why {pushed} is pushed out"):
        expect(evidence).to_contain_text(text)
    expect(evidence.locator(".data-picture").first).to_be_in_viewport(ratio=1)

    page.keyboard.press("t")
    expect(evidence.locator(".paths").last).to_contain_text(re.compile(f"HR ←.*{pushed} open"))
    expect(page.locator(".inset")).to_contain_text("True paths")
    expect(page).to_have_url(re.compile("truth=1"))
    page.go_back()
    expect(button(page, "True graph")).to_have_attribute("aria-pressed", "false")


def test_the_evidence_on_several_members_fits_its_panel_one_at_a_time(page, app):
    call = max(trace_of("child", "Disease").calls, key=lambda call: len(call.before - call.after))
    page.goto(f"{app}/step?sample=child&target=Disease&call={call.number}")
    evidence = page.get_by_test_id("evidence")
    for with_truth in (0, 1):
        expect(evidence.get_by_role("heading")).to_have_text(f"Why {call.candidate} stays")
        expect(evidence.locator(".paths:visible")).to_have_count(with_truth)
        for name in call.before - call.after:
            button(evidence, name).click()
            expect(evidence.get_by_role("heading")).to_have_text(f"Why {name} is pushed out")
            assert hidden_pixels(page, ".evidence") <= 1
            if with_truth:
                drawn = "g => g.view.scene.nodes.map(node => node.name)"
                assert name in page.locator(".inset .graph").evaluate(drawn)
        page.keyboard.press("t")
    assert not serious_findings(page)


def test_a_short_or_empty_round_says_why_and_leads_to_a_full_one(page, app):
    page.goto(f"{app}/step?sample=figure1&predict=1")
    for number in range(1, 7):
        expect(page.locator(".tally")).to_contain_text(f"Question {number} of 6")
        for key in ("1", "1", "ArrowRight"):
            page.keyboard.press(key)
    expect(page.locator(".sentence")).to_contain_text("only 6 fair questions")
    page.goto(f'{app}/step?network={{"arcs":"A -> B"}}&predict=1')
    expect(page.locator(".sentence")).to_contain_text("No call in this run makes a fair question")
    page.goto(f"{app}/{page.get_by_role('link', name='Predict on ALARM').get_attribute('href')}")
    expect(page.locator(".tally")).to_contain_text("Question 1 of 10")


def test_predict_hides_the_outcome_marks_each_part_and_sums_up(page, app):
    calls = trace_of("alarm", "HR").calls
    page.goto(f"{app}/step?sample=alarm&target=HR")
    expect(counter(page)).to_contain_text("Call 1 of")
    page.keyboard.press("p")
    asked = right = 0
    for number in range(1, 11):
        expect(page.locator(".tally")).to_contain_text(f"Question {number} of 10")
        shown = page.locator(".player").inner_text()
        assert not re.search(r"wins|margin|score |level|they differ|Find candidates", shown)
        assert {"dropped", "rejected"}.isdisjoint(dict(roles(page)).values())
        page.keyboard.press("ArrowRight")  # leads nowhere until it is answered
        call = calls[int(counter(page).inner_text().split()[1]) - 1]
        names = page.locator(".answers b").all_inner_texts()
        for _ in names:
            page.keyboard.press("2")
        asked, right = asked + len(names), right + len(set(names) - call.after)
        tally = re.compile(f"^{right} of {asked} answers? right$")
        expect(page.get_by_test_id("tally")).to_have_text(tally)
        expect(page.get_by_test_id("evidence")).to_contain_text("wins")
        if call.candidate in call.after:
            expect(page.locator(".sentence")).to_contain_text(re.compile("Not so: .* bars"))
        if number == 3:
            expect(page).to_have_url(re.compile(f"call={call.number}&predict=2"))
            page.reload()
            expect(page.get_by_test_id("tally")).to_have_text(tally)
        page.keyboard.press("ArrowRight")
    assert asked == 2 * right > 10
    expect(page.get_by_role("link", name="Lesson: Spouses")).to_have_attribute(
        "href", "learn?lesson=spouses"
    )


def test_a_hand_out_opens_as_it_was_made_and_a_worksheet_has_its_key(new_page, app, tmp_path):
    page = new_page()
    page.goto(f"{app}/step?sample=asia&target=lung&call=1&predict=1&truth=1")
    expect(page.locator(".sentence")).to_contain_text("Judge by the true paths")
    page.keyboard.press("1")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".tally")).to_contain_text("Question 2 of")
    place, question = counter(page).inner_text(), page.locator(".sentence").inner_text()
    expect(page).to_have_url(re.compile(f"call={place.split()[1]}&"))
    settle(page)
    button(page, "Export").click()
    expect(page.get_by_text("never hold the rows")).to_be_visible()
    for name in ("HTML", "Worksheet"):
        downloaded(page, button(page, name)).save_as(tmp_path / f"{name}.html")

    offline = new_page(offline=True)
    offline.goto((tmp_path / "HTML.html").as_uri())
    expect(counter(offline)).to_have_text(place)
    expect(offline.locator(".sentence")).to_have_text(question)
    for key in ("p", "Home"):
        offline.keyboard.press(key)
    expect(offline.get_by_test_id("evidence")).to_contain_text("Why asia is dropped")
    offline.goto((tmp_path / "Worksheet.html").as_uri())
    expect(offline.locator(".worksheet > ol > li").nth(1)).to_contain_text(question)
    answers = offline.locator(".answer-key li")
    assert answers.count() == offline.locator(".worksheet > ol > li").count() >= 6
    assert not serious_findings(offline)


def test_graph_sentence_and_controls_are_in_view_together_at_any_size(page, app):
    page.goto(f"{app}/step?sample=asia&target=dysp&call=5")
    sizes = {}
    for width, height in [(390, 844), (768, 1024), (911, 512), (1366, 768), (1920, 1080)]:
        page.set_viewport_size({"width": width, "height": height})
        settle(page)
        for part in (graph(page), page.locator(".sentence"), page.locator(".controls")):
            expect(part).to_be_in_viewport(ratio=0.99)
        expect(page.get_by_test_id("evidence")).to_be_in_viewport(ratio=0.99)
        box = graph(page).locator(".canvas").bounding_box()
        assert box["width"] > 340 and box["height"] > 190
        sizes[width] = page.locator(".sentence").evaluate("s => getComputedStyle(s).fontSize")
    assert float(sizes[1920][:-2]) > 1.3 * float(sizes[1366][:-2])
    page.keyboard.press("f")
    expect(page.locator(".explorer:fullscreen")).to_have_count(1)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_each_step_is_announced_and_axe_finds_nothing_serious(new_page, app, theme):
    page = new_page(color_scheme=theme)
    page.goto(f"{app}/step?sample=asia&target=dysp&call=4&truth=1")
    expect(counter(page)).to_contain_text("Call 4 of")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".player [role=status]")).to_contain_text("Call 5 of 72. bronc joins")
    expect(page.get_by_test_id("evidence")).to_contain_text("pushed out")
    assert not serious_findings(page)
    for key in "tp":
        page.keyboard.press(key)
    expect(page.locator(".answers")).to_be_visible()
    assert not serious_findings(page)


def test_choosing_v_can_change_the_result_and_a_call_can_be_opened(page, app):
    call = next(
        c for c in trace_of("counterexample", "t").calls if (c.algorithm, c.target) == (3, "t")
    )
    page.goto(f"{app}/step?sample=counterexample&target=t&call={call.number}")
    button(page, "Look inside").click()
    expect(page.get_by_role("dialog")).to_contain_text("The winner beats")
    expect(page.get_by_role("dialog").locator(".graph")).to_have_count(2)
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)
    settle(page)
    button(page, "You choose v").click()
    page.locator(".choices.first").get_by_role("button", name="x", exact=True).click()
    expect(page.locator(".sentence")).to_have_text(re.compile("^x "))
    expect(counter(page)).to_contain_text(f"Call {call.number} of")
    settle(page)
    page.locator(".choices.next").get_by_role("button", name="c", exact=True).click()
    expect(page.locator(".sentence")).to_have_text(re.compile("^c "))
    expect(page.get_by_text("Your order")).to_contain_text("loses x")
    button(page, "Back to the usual order").click()
    expect(page.get_by_text("Your order")).to_have_count(0)


def test_names_stay_text_on_every_screen_and_in_a_handout_opened_from_disk(new_page, app, tmp_path):
    page = new_page()
    open_table(page, app, "odd.csv", chain_csv(HOSTILE), HOSTILE[1])
    for screen, text in [("Neighborhood", "**x** is linked"), ("Compare", "SLL+G ·")]:
        go_to(page, screen)
        expect(page.get_by_text(text).first).to_be_visible()
        button(graph(page), "Table").click()
        expect(graph(page)).to_contain_text(HOSTILE[0])
        assert page.locator("a[href=x], img[src=x]").count() == 0
    go_to(page, "Step through")
    expect(page.locator(".sentence")).to_contain_text("<a href=x>b</a> joins H(**x**)")
    button(page, "Export").click()
    downloaded(page, button(page, "HTML")).save_as(tmp_path / "handout.html")

    handout = new_page(offline=True)
    handout.goto((tmp_path / "handout.html").as_uri())
    expect(handout.locator(".sentence")).to_contain_text("<a href=x>b</a> joins H(**x**)")
    for _ in range(3):
        handout.keyboard.press("ArrowRight")
    expect(handout.locator(".sentence")).to_contain_text("__proto__ is dropped")
    assert handout.locator("a, img").count() == 0


def test_a_step_reaches_the_words_and_the_graph_in_one_frame(page, app):
    page.goto(f"{app}/step?sample=asia&target=lung")
    expect(counter(page)).to_contain_text("Call 1 of")
    settle(page)
    shown = page.locator(".player").evaluate("""async (root) => {
        const frame = () => new Promise(requestAnimationFrame);
        for (let k = 0; k < 3; k++) await frame();
        await new Promise((done) => setTimeout(done));
        const {graph, view} = root.player;
        let isDrawn = false;
        graph.network.on("afterDrawing", () => { isDrawn = true; });
        document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
        await frame();
        return [view.counter.textContent.split(" of")[0], isDrawn];
    }""")
    assert shown == ["Call 2", True]

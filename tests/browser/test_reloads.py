"""What a tab keeps through a reload, a duplicate and a long sleep, and whom the app answers."""

import socket
from urllib.parse import urlsplit

import pytest
from driving import (
    button,
    chain_csv,
    choose,
    counter,
    go_to,
    open_table,
    roles,
    save_picture,
    settle,
    upload,
)
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect


def step_into_an_upload(page, app):
    open_table(page, app, "mine.csv", chain_csv(["p", "q", "r", "s"]), "q")
    go_to(page, "Step through")
    expect(counter(page)).to_contain_text("Call 1 of")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**call=2**")


def test_a_reload_and_a_duplicate_go_on_from_the_same_call(new_page, app):
    page, twin = new_page(), new_page()
    step_into_an_upload(page, app)
    twin.goto(page.url)
    page.reload()
    for tab in page, twin:
        expect(counter(tab)).to_contain_text("Call 2 of")
        assert ["q", "target"] in roles(tab)

    go_to(page, "Data")
    button(page, "Forget the copy").click()
    expect(button(page, "Keep it again")).to_be_visible()
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("cannot be brought back")
    expect(page.get_by_text("ASIA")).to_have_count(0)
    file = {"name": "again.csv", "mimeType": "text/csv", "buffer": chain_csv(["p", "q"])}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_role("heading", name="again.csv:")).to_be_visible()


def test_a_tab_that_wakes_to_a_new_session_goes_on(page, start_app):
    """A server drops the session of a sleeping laptop just as a restart does."""
    with start_app() as (app, _):
        step_into_an_upload(page, app)
        before = page.url
    with start_app(urlsplit(app).port):
        page.wait_for_url(lambda url: url != before)  # restored work goes on under a new key
        settle(page)
        expect(counter(page)).to_contain_text("Call 2 of")
        page.keyboard.press("ArrowRight")
        page.wait_for_url("**call=3**")
        go_to(page, "Data")
        expect(page.get_by_role("heading", name="mine.csv:")).to_be_visible()


def test_a_replaced_upload_leaves_the_servers_memory(page, app):
    page.goto(app)
    for name in "first.csv", "second.csv":
        upload(page, name, chain_csv(["p", "q"]))
        expect(page.get_by_role("heading", name=f"{name}:")).to_be_visible()
        settle(page)
    metrics = page.request.get(f"{app}/_stcore/metrics").text()
    assert "cache_memory_bytes" in metrics
    assert "UploadedFileManager" not in metrics


def go_back(page):
    settle(page)  # or the last screen may still write its address
    page.go_back()


def test_back_leaves_a_screen_or_a_lesson_in_one_step_and_undoes_no_work(page, app):
    page.goto(f"{app}/?sample=child")
    expect(page.get_by_role("heading", name="CHILD:")).to_be_visible()
    go_to(page, "Learn")
    page.wait_for_url("**lesson=*")
    settle(page)
    first_page = page.locator(".lesson-text h2").text_content()
    page.locator(".course button", has_text="Scores").click()
    page.wait_for_url("**lesson=scores**")
    go_back(page)
    expect(page.locator(".lesson-text h2")).to_have_text(first_page)

    go_to(page, "Data")
    upload(page, "mine.csv", chain_csv(["p", "q", "r", "s"]))
    expect(page.get_by_role("heading", name="mine.csv:")).to_be_visible()
    choose(page, "Targets", "q")
    page.keyboard.press("Escape")
    go_to(page, "Step through")
    expect(counter(page)).to_contain_text("Call 1 of")
    page.keyboard.press("ArrowRight")
    page.wait_for_url("**call=2**")
    go_back(page)
    expect(page.get_by_role("heading", name="mine.csv:")).to_be_visible()
    go_back(page)
    expect(page.locator(".lesson-text h2")).to_have_text(first_page)
    go_back(page)  # to the address that named CHILD
    expect(page.get_by_role("heading", name="mine.csv:")).to_be_visible()


def test_a_fragments_request_that_arrives_after_its_screen_was_left_is_ignored(page, app):
    page.goto(f"{app}/step?sample=asia")
    expect(counter(page)).to_contain_text("Call 1 of")
    page.evaluate(
        """() => {
            const send = WebSocket.prototype.send;
            window.sent = [];
            WebSocket.prototype.send = function (bytes) {
                window.socket = this;
                sent.push([...bytes]);
                send.call(this, bytes);
            };
        }"""
    )
    save_picture(page, "SVG")  # which a fragment answers
    messages = page.evaluate("sent")
    late = next(m for m in messages if BackMsg.FromString(bytes(m)).rerun_script.fragment_id)
    go_to(page, "Compare")
    expect(page.locator(".panes > .graph")).to_have_count(2)
    settle(page)
    bar = page.locator(".st-key-top-bar").element_handle()
    page.evaluate("bytes => socket.send(new Uint8Array(bytes))", late)
    save_picture(page, "SVG")  # answered after the late request
    assert bar.evaluate("bar => bar.isConnected")


def test_parameters_that_come_before_their_screen_add_no_entry_to_the_history(page, app):
    page.goto(f"{app}/learn?lesson=1")
    expect(page.locator(".lesson-text h2")).to_be_visible()
    settle(page)
    added = page.evaluate(
        """() => {
            const before = history.length;
            for (const address of ["/learn?sample=child", "/?sample=child"])
                history.pushState({}, "", address);
            return history.length - before;
        }"""
    )
    assert added == 1


def test_the_commands_file_opens_only_at_the_address_that_it_printed(page, addresses):
    plain, printed = addresses
    page.goto(printed)
    expect(page.get_by_role("heading", name="Sachs")).to_be_visible()
    page.reload()
    expect(page.get_by_role("heading", name="Sachs")).to_be_visible()
    page.goto(plain)
    expect(page.get_by_role("heading", name="ASIA:")).to_be_visible()


def test_only_loopback_names_get_a_session(app):
    def open_session(host):
        port = urlsplit(app).port
        link = socket.create_connection(("127.0.0.1", port))  # the name goes in the header alone
        with connect(f"ws://{host}:{port}/_stcore/stream", sock=link, proxy=None):
            pass

    open_session("localhost")
    open_session("127.0.0.1")
    with pytest.raises(InvalidStatus, match="403"):
        open_session("elsewhere.invalid")

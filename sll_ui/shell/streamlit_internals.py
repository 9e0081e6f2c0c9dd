"""Every use of a part of Streamlit that is not public. Each has a way to do without it.

A new release can fail in any way, so any exception counts as the part being gone.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple


class _Showing(NamedTuple):
    """The page that a session's latest whole run draws, and how many fragments came before it."""

    page: str
    earlier_fragments: int | None = None  # None until the run has begun


def session_watcher() -> Callable[[], bool]:
    """Tells, from any thread, whether this tab is still open. Without it, work runs to its end."""
    session = getattr(_context(), "session_id", None)

    def is_open() -> bool:
        with suppress(Exception):
            from streamlit.runtime import get_instance

            return session is None or bool(get_instance().is_active_session(session))
        return True

    return is_open


def release_upload(file: Any) -> None:
    """Without it, the server holds every uploaded file until its tab closes."""
    with suppress(Exception):
        context = _context()
        context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)


def came_by_history() -> bool:
    """Whether Back or Forward began this run. Without it, they leave the screen as it is."""
    return bool(getattr(_context(), "is_history_navigation", False))


def drop_late_fragment_requests(*, is_leaving: bool = False) -> None:
    """Call it as a whole run begins, and with `is_leaving` before a switch to another page.

    A fragment's request that was under way when the page changed still names the old page.
    Streamlit runs it as that page, and the browser then empties the screen ("Bad delta path").
    And after `st.stop`, Streamlit still answers the polls of progress bars that are gone.
    Without this, either can leave a screen blank until the next click.
    """
    with suppress(Exception):
        from streamlit.runtime import get_instance

        context = _context()
        sessions: Any = get_instance()._session_mgr
        session = sessions.get_active_session_info(context.session_id).session
        earlier = context.fragment_storage.registration_sequence()
        session.sll_showing = _Showing("" if is_leaving else context.page_script_hash, earlier)
        _filter_requests(session.__class__)


@cache
def _filter_requests(session_class: Any) -> None:
    request_rerun = session_class.request_rerun

    def filtered(session: Any, client_state: Any) -> None:
        with suppress(Exception):
            showing = session.sll_showing
            if not client_state.fragment_id:
                session.sll_showing = _Showing(client_state.page_script_hash or showing.page)
            elif _is_late(client_state, showing, session._fragment_storage):
                return
        request_rerun(session, client_state)

    session_class.request_rerun = filtered


def _is_late(request: Any, showing: _Showing, fragments: Any) -> bool:
    if request.page_script_hash != showing.page:
        return True
    if not request.is_auto_rerun:
        return False
    earlier = showing.earlier_fragments
    return earlier is None or request.fragment_id not in fragments.ids_registered_after(earlier)


def _context() -> Any:
    with suppress(Exception):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        return get_script_run_ctx()
    return None

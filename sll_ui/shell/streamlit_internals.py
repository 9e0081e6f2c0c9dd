"""Every use of a part of Streamlit that is not public. Each has a way to do without it.

A new release can fail in any way, so any exception counts as the part being gone.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any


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


def _context() -> Any:
    with suppress(Exception):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        return get_script_run_ctx()
    return None

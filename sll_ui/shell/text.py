"""Showing text that holds users' names. Most of Streamlit reads Markdown; these never do."""

from __future__ import annotations

import html
import re
from typing import Literal

import streamlit as st

Style = Literal["plain", "heading", "quiet", "info", "warning", "error"]
CLOSE_MARGIN = 3  # a smaller difference in score is a close call: odds under 20 to 1


def say(
    text: str, style: Style = "plain", *, width: Literal["stretch", "content"] = "stretch"
) -> None:
    role = {"error": ' role="alert"', "heading": ' role="heading" aria-level="2"'}.get(style, "")
    st.html(f'<p class="sll-text sll-{style}"{role}>{html.escape(text)}</p>', width=width)


def literal(name: str) -> str:
    """A name for use inside Markdown, as a code span that nothing in the name can close."""
    line = " ".join(name.split()) or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", line)), default=0))
    return f"{fence} {line} {fence}"


def as_label(text: str) -> str:
    """A sentence that may quote a name, for a place that reads Markdown."""
    return text if re.fullmatch(r"[A-Za-z0-9 ,'-]+", text) else literal(text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"

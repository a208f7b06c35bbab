"""Sentences put together as paragraphs, in plain text and in HTML."""

import html
import textwrap
from collections.abc import Iterable
from typing import Any

_LINE_WIDTH = 88


def paragraph(*sentences: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(sentence for sentence in sentences if sentence)


def wrap(lead: str, text: str) -> str:
    """Break text into lines at spaces, the first opening with `lead` and the rest set under it."""
    return textwrap.fill(
        text,
        _LINE_WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def escape_html(text: Any) -> str:
    """Return HTML that shows this text as it is."""
    # A dollar sign in an element of its own cannot open mathematics in a notebook.
    return html.escape(str(text)).replace("$", "<span>$</span>")


def html_heading(heading: str) -> str:
    """Return a paragraph in bold."""
    return f"<p><strong>{escape_html(heading)}</strong></p>"


def html_paragraph(label: str, text: str) -> str:
    """Return a paragraph that opens with a label in bold, such as "Caution:"."""
    return f"<p><strong>{escape_html(label)}:</strong> {escape_html(text)}</p>"


def html_fragment(elements: Iterable[str]) -> str:
    """Enclose elements in a block that a notebook does not search for mathematics."""
    opening = '<div class="skfda-glht tex2jax_ignore mathjax_ignore">'
    return "\n".join([opening, *elements, "</div>"])

"""Markdown with LaTeX formulas, as HTML with MathML, which browsers typeset without any download."""

import re
import secrets
from functools import lru_cache

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup, escape

from gra_viz.lesson.stops import MATH

_markdown = MarkdownIt("commonmark", {"html": False}).disable("image")
_FOREIGN_TAG = re.compile(
    r"<(?!/?m(?:ath|row|i|n|o|text|space|sub|sup|subsup|under|over|underover|frac|sqrt|root"
    r"|style|padded|phantom|enclose|table|tr|td)\b(?: (?!on|href)[a-z]+=\"[^\"<>]*\")* ?/?>)"
)


@lru_cache(maxsize=256)
def typeset(text: str, inline: bool = False) -> Markup:
    formulas: list[str] = []
    mark = "\ue000" + secrets.token_hex(8)  # no text can spell this, not even through character references

    def set_aside(match: re.Match[str]) -> str:
        formulas.append(_formula(match[1] or match[2], block=match[1] is not None))
        return f"{mark}{len(formulas) - 1}\ue001"

    html = (_markdown.renderInline if inline else _markdown.render)(MATH.sub(set_aside, text))

    def put_back(match: re.Match[str]) -> str:
        """A browser would otherwise break the line between a formula and its punctuation."""
        formula = formulas[int(match[1])]
        return f'<span class="formula">{formula}{match[2]}</span>' if match[2] else formula

    return Markup(re.sub(mark + "([0-9]+)\ue001([.,;:?!)]*)", put_back, html))


def _formula(latex: str, block: bool) -> str:
    """A formula that cannot be converted, or that holds markup of its own, is shown as it was typed."""
    try:
        mathml = convert(latex, display="block" if block else "inline")
    except Exception:  # the converter's errors have no common base
        mathml = "<"
    return f"<code>{escape(latex)}</code>" if _FOREIGN_TAG.search(mathml) else mathml

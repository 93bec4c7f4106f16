"""Text and tables that pdflatex compiles with no package."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
# TeX has no command for a Greek capital that looks like a Latin one.
_CAPITALS = (
    r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi "
    r"X \Psi \Omega"
)
_SYMBOLS = {
    "leq": "≤",
    "geq": "≥",
    "neq": "≠",
    "approx": "≈",
    "pm": "±",
    "times": "\N{MULTIPLICATION SIGN}",
    "div": "÷",
    "cdot": "·",
    "infty": "∞",
    "rightarrow": "→",
    "leftarrow": "←",
    "in": "∈",
    "surd": "√",
    "mu": "µ",
    "dagger": "†",
    "ldots": "…",
}
_MATH = {
    **{chr(0x3B1 + n): f"\\{name}" for n, name in enumerate(_GREEK.split())},
    "\N{GREEK SMALL LETTER OMICRON}": "o",
    **{chr(0x391 + n): rf"\mathrm{{{name}}}" for n, name in enumerate(_CAPITALS.split())},
    **{symbol: f"\\{name}" for name, symbol in _SYMBOLS.items()},
    **{digit: f"{{}}^{n}" for n, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"{{}}_{n}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "°": r"{}^\circ",
    "\N{MINUS SIGN}": "-",
}
_COMMANDS = {
    **{character: f"${command}$" for character, command in _MATH.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    **{letter: f"\\{name}{{}}" for letter, name in zip("øØłŁı", "oOlLi", strict=True)},
    "ß": r"\ss{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": "{}`",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "{}`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "“": "``",
    "”": "''",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")  # noqa: B905
)
RULE = r"\hline"


def text(words: str) -> str:
    """`words` as they are; a character that TeX's base fonts lack is shown by its code point."""
    apart = re.sub("-(?=-)", "-\0", unicodedata.normalize("NFC", words))
    return "".join("{}" if character == "\0" else _character(character) for character in apart)


def wrapped(words: str, width: int, align: str = "c") -> str:
    """`words` in one cell, on several lines if they are longer than `width` characters."""
    lines = [text(line) for line in textwrap.wrap(words, width)]
    if len(lines) < 2:
        return "".join(lines)
    body = r"\\".join(lines)
    return rf"\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{body}\end{{tabular}}"


def number(value: float, digits: str) -> str:
    """`value`, which Python prints as `digits`, with a real minus sign and power of ten."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return r"$\infty$" if value > 0 else r"$-\infty$"
    mantissa, _, exponent = digits.partition("e")
    power = rf"$\times 10^{{{int(exponent)}}}$" if exponent else ""
    return mantissa.replace("-", "$-$") + power


def table(caption: str, columns: str, rows: Iterable[Sequence[str] | str]) -> str:
    """A floating table. A row is a list of cells in LaTeX, or `RULE`."""
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\renewcommand{\arraystretch}{1.15}",
        rf"\caption{{{caption}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        *(row if isinstance(row, str) else " & ".join(row) + r" \\" for row in rows),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def document(tables: Iterable[str], figures: Iterable[str]) -> str:
    """A document that shows the files `tables` and `figures`, two figures to a line."""
    lines = [
        "% Compile with pdflatex in this folder. The study writes this file anew each time.",
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=15mm]{geometry}",
        r"\usepackage{graphicx}",
        r"\setlength{\belowcaptionskip}{6pt}",
        "% The tables stay in place, since LaTeX holds only so many floats.",
        r"\makeatletter\renewenvironment{table}[1][]",
        r"{\par\noindent\minipage{\linewidth}\def\@captype{table}}{\endminipage\par\bigskip}",
        r"\makeatother\raggedbottom",
        r"\begin{document}",
    ]
    inputs = [rf"\input{{{name}}}\clearpage" for name in tables]
    pictures = [rf"\includegraphics{{{name}}}\hspace{{0pt}}" for name in figures]
    lines += [r"\section*{Results}", inputs[0], r"\begin{flushleft}\lineskip=12pt"]
    lines += [*pictures, r"\end{flushleft}\clearpage", *inputs[1:], r"\end{document}"]
    return "\n".join(lines) + "\n"


def _character(character: str) -> str:
    if character in _COMMANDS:
        return _COMMANDS[character]
    if character.isascii() and character.isprintable():
        return character
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
        return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}]"

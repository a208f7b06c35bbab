"""Users' text as LaTeX that pdflatex compiles with no package."""

import re
import unicodedata

_TEXT_COMMANDS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    # Without braces, these would attach to a preceding line break.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\N{FRACTION SLASH}": "/",
    "\N{DIVISION SLASH}": "/",
    "\N{MODIFIER LETTER APOSTROPHE}": "'",
    "\N{FEMALE SIGN}": "(female)",  # the signs themselves need a package
    "\N{MALE SIGN}": "(male)",
}

# The Greek alphabet in the order of Unicode. A letter that looks Latin has no command.
_SMALL_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITAL_GREEK = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
)


def _greek_commands(alpha: str, names: str) -> dict[str, str]:
    """Return the command for each letter from `alpha` on, given their names in order."""
    commands = {}
    for code, name in enumerate(names.split(), start=ord(alpha)):
        looks_latin = len(name) == 1
        commands[chr(code)] = rf"\mathrm{{{name}}}" if looks_latin else rf"\{name}"
    return commands


_MATHS_COMMANDS = {
    **_greek_commands("\N{GREEK SMALL LETTER ALPHA}", _SMALL_GREEK),
    **_greek_commands("\N{GREEK CAPITAL LETTER ALPHA}", _CAPITAL_GREEK),
    "\N{PLUS-MINUS SIGN}": r"\pm",
    "\N{MINUS-OR-PLUS SIGN}": r"\mp",
    "\N{MULTIPLICATION SIGN}": r"\times",
    "\N{DIVISION SIGN}": r"\div",
    "\N{MIDDLE DOT}": r"\cdot",
    "\N{DOT OPERATOR}": r"\cdot",
    "\N{BULLET OPERATOR}": r"\cdot",
    "\N{LESS-THAN OR EQUAL TO}": r"\leq",
    "\N{GREATER-THAN OR EQUAL TO}": r"\geq",
    "\N{LESS-THAN OR SLANTED EQUAL TO}": r"\leq",
    "\N{GREATER-THAN OR SLANTED EQUAL TO}": r"\geq",
    "\N{NOT EQUAL TO}": r"\neq",
    "\N{ALMOST EQUAL TO}": r"\approx",
    "\N{TILDE OPERATOR}": r"\sim",
    "\N{ASYMPTOTICALLY EQUAL TO}": r"\simeq",
    "\N{APPROXIMATELY EQUAL TO}": r"\cong",
    "\N{IDENTICAL TO}": r"\equiv",
    "\N{MUCH LESS-THAN}": r"\ll",
    "\N{MUCH GREATER-THAN}": r"\gg",
    "\N{PROPORTIONAL TO}": r"\propto",
    "\N{INFINITY}": r"\infty",
    "\N{SQUARE ROOT}": r"\surd",
    "\N{PARTIAL DIFFERENTIAL}": r"\partial",
    "\N{NABLA}": r"\nabla",
    "\N{INCREMENT}": r"\Delta",
    "\N{N-ARY SUMMATION}": r"\Sigma",
    "\N{N-ARY PRODUCT}": r"\Pi",
    "\N{INTEGRAL}": r"\int",
    "\N{ELEMENT OF}": r"\in",
    "\N{NOT AN ELEMENT OF}": r"\notin",
    "\N{INTERSECTION}": r"\cap",
    "\N{UNION}": r"\cup",
    "\N{EMPTY SET}": r"\emptyset",
    "\N{DIAMETER SIGN}": r"\oslash",
    "\N{ANGLE}": r"\angle",
    "\N{UP TACK}": r"\perp",
    "\N{PARALLEL TO}": r"\parallel",
    "\N{ASTERISK OPERATOR}": r"\ast",
    "\N{RING OPERATOR}": r"\circ",
    "\N{LEFTWARDS ARROW}": r"\leftarrow",
    "\N{UPWARDS ARROW}": r"\uparrow",
    "\N{RIGHTWARDS ARROW}": r"\rightarrow",
    "\N{DOWNWARDS ARROW}": r"\downarrow",
    "\N{LEFT RIGHT ARROW}": r"\leftrightarrow",
    "\N{RIGHTWARDS DOUBLE ARROW}": r"\Rightarrow",
    "\N{LEFT RIGHT DOUBLE ARROW}": r"\Leftrightarrow",
    "\N{SCRIPT SMALL L}": r"\ell",
    "\N{PLANCK CONSTANT OVER TWO PI}": r"\hbar",
    "\N{GREEK THETA SYMBOL}": r"\vartheta",
    "\N{GREEK PHI SYMBOL}": r"\phi",
    "\N{GREEK LUNATE EPSILON SYMBOL}": r"\epsilon",
    "\N{MICRO SIGN}": r"\mu",
    "\N{CHECK MARK}": r"\surd",
    "\N{BLACK STAR}": r"\star",
    "\N{BLACK CIRCLE}": r"\bullet",
    "\N{WHITE CIRCLE}": r"\circ",
    "\N{MINUS SIGN}": "-",
    "\N{DEGREE SIGN}": r"{}^\circ",
    "\N{PRIME}": "{}'",
}

# What follows the backslash in the command for each accent.
_ACCENT_COMMANDS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING CEDILLA}": "c",
}

_SCRIPT_COMMANDS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
# LaTeX knows these, but its default font encoding lacks them.
_NEED_T1_ENCODING = "ĄąĘęĮįǪǫŲųÐðĐđÞþŊŋ«»„\u2039\u203a\u201a"
_LAST_KNOWN_LETTER = "\u017f"  # the end of Latin Extended-A; letters up to it are left as given


def escape_latex(text: str) -> str:
    """Return LaTeX that prints this text. Scripts other than Latin and Greek are left as given."""
    composed = unicodedata.normalize("NFC", text)
    escaped = "".join(map(_escape_character, composed))
    return re.sub("-(?=-)", "-{}", escaped)  # or two hyphens would become a dash


def _escape_character(character: str) -> str:
    if character in _TEXT_COMMANDS:
        return _TEXT_COMMANDS[character]
    if character in _MATHS_COMMANDS:
        return rf"\ensuremath{{{_MATHS_COMMANDS[character]}}}"
    if character in _NEED_T1_ENCODING:
        return rf"{{\fontencoding{{T1}}\selectfont {character}}}"
    category = unicodedata.category(character)
    if character.isspace() or category == "Cc":  # a control character
        return " "
    if category == "Cf":  # invisible, such as a byte order mark
        return ""
    if _is_form_of_others(character):
        return _spell_out(character)
    return _with_accent_commands(character)


def _is_form_of_others(character: str) -> bool:
    """Tell whether this stands for other characters, as a superscript, fraction or unit does.

    One that ends in a combining mark, as a lone accent does, is not counted.
    """
    # Unicode tags such a decomposition, as in "<super> 0032".
    if not unicodedata.decomposition(character).startswith("<"):
        return False
    last = unicodedata.normalize("NFKD", character)[-1]
    return not unicodedata.combining(last)


def _spell_out(character: str) -> str:
    """Return LaTeX for the characters of which this one is a form."""
    tag, *codes = unicodedata.decomposition(character).split()
    spelled = "".join(_escape_character(chr(int(code, 16))) for code in codes)
    if tag == "<fraction>":
        return " " + spelled  # or one and a half would read as 11/2
    if tag in _SCRIPT_COMMANDS:
        return f"{_SCRIPT_COMMANDS[tag]}{{{spelled}}}"
    return spelled


def _with_accent_commands(character: str) -> str:
    """Build a rare accented letter from its base; return any other character as it is."""
    if character <= _LAST_KNOWN_LETTER:
        return character
    base, *accents = list(unicodedata.normalize("NFD", character))
    can_print_base = base.isascii() or base in _MATHS_COMMANDS
    can_print_accents = all(accent in _ACCENT_COMMANDS for accent in accents)
    if not (can_print_base and can_print_accents):
        return character
    accented = _escape_character(base)
    for accent in accents:
        accented = f"\\{_ACCENT_COMMANDS[accent]}{{{accented}}}"
    return accented

"""Users' text as LaTeX that pdflatex compiles with no package."""

import re
import unicodedata

_TEXT = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # these would attach to a preceding line break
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
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_CAPITALS = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega"
)
_SIGNS = (
    "00B1:pm 2213:mp 00D7:times 00F7:div 00B7:cdot 22C5:cdot 2219:cdot 2264:leq 2265:geq "
    "2A7D:leq 2A7E:geq 2260:neq 2248:approx 223C:sim 2243:simeq 2245:cong 2261:equiv 226A:ll "
    "226B:gg 221D:propto 221E:infty 221A:surd 2202:partial 2207:nabla 2206:Delta 2211:Sigma "
    "220F:Pi 222B:int 2208:in 2209:notin 2229:cap 222A:cup 2205:emptyset 2300:oslash 2220:angle "
    "22A5:perp 2225:parallel 2217:ast 2218:circ 2190:leftarrow 2191:uparrow 2192:rightarrow "
    "2193:downarrow 2194:leftrightarrow 21D2:Rightarrow 21D4:Leftrightarrow 2113:ell 210F:hbar "
    "03D1:vartheta 03D5:phi 03F5:epsilon 00B5:mu 2713:surd 2605:star 25CF:bullet 25CB:circ"
)
_MATHS = {
    **{
        chr(first + i): rf"\{name}" if len(name) > 1 else rf"\mathrm{{{name}}}"
        for first, names in ((0x3B1, _GREEK), (0x391, _CAPITALS))
        for i, name in enumerate(names.split())
    },
    **{chr(int(entry[:4], 16)): "\\" + entry[5:] for entry in _SIGNS.split()},
    "\N{MINUS SIGN}": "-",
    "\N{DEGREE SIGN}": r"{}^\circ",
    "\N{PRIME}": "{}'",
}
# The letter of each accent's command, by the combining mark.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
# LaTeX knows these, but its default font encoding lacks them.
_NEED_T1 = "ĄąĘęĮįǪǫŲųÐðĐđÞþŊŋ«»„\u2039\u203a\u201a"
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def escape(text: str) -> str:
    """Return LaTeX that prints this text. Scripts other than Latin and Greek are left as given."""
    return re.sub("-(?=-)", "-{}", "".join(map(_sign, unicodedata.normalize("NFC", text))))


def _sign(sign: str) -> str:
    category = unicodedata.category(sign)
    if sign in _TEXT:
        return _TEXT[sign]
    if sign in _MATHS:
        return rf"\ensuremath{{{_MATHS[sign]}}}"
    if sign in _NEED_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {sign}}}"
    if sign.isspace() or category == "Cc":
        return " "
    if category == "Cf":  # invisible, such as a byte order mark
        return ""
    kind = unicodedata.decomposition(sign).partition(" ")[0]
    if kind.startswith("<"):  # a form of other signs, such as a superscript, a fraction or a unit
        parts = "".join(
            _sign(chr(int(code, 16))) for code in unicodedata.decomposition(sign).split()[1:]
        )
        if not unicodedata.combining(unicodedata.normalize("NFKD", sign)[-1]):
            parts = " " * (kind == "<fraction>") + parts  # or one and a half would read as 11/2
            return f"{_SCRIPTS[kind]}{{{parts}}}" if kind in _SCRIPTS else parts
    base, *marks = list(unicodedata.normalize("NFD", sign))
    ours = base.isascii() or base in _MATHS
    if sign < "\u0180" or not ours or not all(mark in _ACCENTS for mark in marks):
        return sign
    accented = _sign(base)
    for mark in marks:
        accented = f"\\{_ACCENTS[mark]}{{{accented}}}"
    return accented

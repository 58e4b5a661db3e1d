"""LaTeX as MathML that Firefox and Chromium both draw as TeX would, or a refusal.

latex2mathml passes over what it does not know, and uses parts of MathML that browsers have dropped.
"""

import re
import unicodedata
from html import unescape
from xml.etree.ElementTree import Element, SubElement, tostring

PAUSE = "@pause"  # before a row of `aligned`, on a slide: the row comes on the next click

_ENVIRONMENTS = ("aligned", "align", "align*", "split", "cases", "array", "matrix", "pmatrix", "bmatrix")
_REWRITTEN = {
    r"\\(begin|end)\{(aligned|align\*?|split)\}": r"\\\1{align*}",
    r"(?s)\\begin\{([pb]matrix)\}.*?\\end\{\1\}": r"{\g<0>}",  # or a power would attach to its bracket
    r"\\\\\[[\d.]+(pt|em|ex|mm)\]": r"\\\\",
    r"\\arg *\\(max|min)(?![a-zA-Z])|\\operatorname\*?\{arg(?:\\,| )?(max|min)\}": r"\\operatorname{arg\1\2}",
    r"(_(?:\w|\\[a-zA-Z]+|\{[^{}]*\}))('+)": r"\2\1",  # or two primes would part around the subscript
    r"([-+] *)\\dots": r"\1\\cdots",
    r"\\operatorname\*": r"\\operatorname",
    r"\\not *=": r"\\ne ",
    r"\\not *\\in(?![a-zA-Z])": r"\\notin ",
    r"\\tag\{": r"\\qquad\\tag{",
    PAUSE: rf"\\text{{{PAUSE}}}",
}
_ARITY = dict.fromkeys(["mfrac", "msub", "msup", "mover", "munder", "mroot"], 2) | dict.fromkeys(
    ["msubsup", "munderover"], 3
)
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "munderover")
_ACCENTS = {"¯": "¯", "^": "ˆ", "~": "˜", "˙": "˙", "¨": "¨", "ˇ": "ˇ"}
_RULED: dict[tuple[str, str | None], str] = {("mover", "―"): "overline", ("munder", "―"): "underline"}
_RULED |= {("mover", "⏞"): "overline brace", ("munder", "⏟"): "underline brace"}
_ALPHABETS = {"bold": "BOLD", "bold-italic": "BOLD ITALIC", "script": "SCRIPT", "sans-serif": "SANS-SERIF"}
_ALPHABETS |= {"double-struck": "DOUBLE-STRUCK", "monospace": "MONOSPACE", "fraktur": "FRAKTUR"}
_OPENING, _CLOSING, _BARS = set("([{⟨⌊⌈"), set(")]}⟩⌋⌉!"), set("|‖")
_TIGHT = {"lspace": "0", "rspace": "0"}
_THIN = "0.17em"


class Mangled(ValueError):
    """The formula would not be shown as it was meant; the message says why."""


def mathml(tex: str, display: bool) -> str:
    from latex2mathml.converter import convert_to_element

    _check_source(tex)
    for pattern, replacement in _REWRITTEN.items():
        tex = re.sub(pattern, replacement, tex)
    try:
        root = convert_to_element(tex, display="block" if display else "inline")
    except Exception as error:  # the converter's errors share no base class, and carry no message
        raise Mangled(f"it cannot be parsed ({type(error).__name__})") from None
    for node in root.iter():
        node.text = node.text and unescape(node.text)
        _check_node(node)
    for mend in _mend_letters, _mend_symbol, _mend_layout, _mend_spacing:
        for node in list(root.iter()):
            mend(node)
    return tostring(root, encoding="unicode", short_empty_elements=False)


def _check_source(tex: str) -> None:
    depth = 0
    for char in re.sub(r"\\.", "", tex):
        depth += (char == "{") - (char == "}")
        if depth < 0:
            break
        if char == "%":
            raise Mangled(r"% would hide the rest of the line; write \%")
    if depth:
        raise Mangled("its braces do not pair up")
    begun, ended = (re.findall(rf"\\{side}\{{(.*?)\}}", tex) for side in ("begin", "end"))
    if sorted(begun) != sorted(ended):
        raise Mangled(r"its \begin and \end do not pair up")
    if unknown := [name for name in begun if name not in _ENVIRONMENTS]:
        raise Mangled(f"the environment {unknown[0]} is not one of {', '.join(_ENVIRONMENTS)}")
    if re.search(r"\\not(?![a-zA-Z])(?! *=| *\\in(?![a-zA-Z]))", tex):
        raise Mangled(r"\not works only before = and \in")


def _check_node(node: Element) -> None:
    text = node.text or ""
    if command := re.search(r"\\[a-zA-Z]+", text):
        raise Mangled(f"{command[0]} is not known" + " inside text" * (node.tag == "mtext"))
    if node.tag == "mtext" and re.search(r"(?<!\\)\$", text):
        raise Mangled("mathematics inside text is not converted; close the text first")
    if (node.tag == "mi" and text == "&") or node.get("linebreak"):
        raise Mangled(r"& and \\ need an environment such as aligned around them")
    if len(node) != _ARITY.get(node.tag, len(node)):
        raise Mangled("a fraction, root, accent or script lacks an argument")
    if (
        "solid" in node.get("rowlines", "") + node.get("columnlines", "")
        or node.get("notation", "box") != "box"
    ):
        raise Mangled("Chromium draws no rules in an array and no strokes through a symbol")


def _in_alphabet(char: str, alphabet: str) -> str:
    letter = re.sub(r"^(LATIN|GREEK) |LETTER ", "", unicodedata.name(char, ""))
    for name in f"MATHEMATICAL {alphabet} {letter}", f"{alphabet} {letter}", f"MATHEMATICAL BOLD {letter}":
        try:
            return unicodedata.lookup(name)
        except KeyError:
            continue
    return char


def _mend_letters(node: Element) -> None:
    """Browsers know no `mathvariant` but "normal", so other alphabets need their own characters."""
    text, variant = node.text or "", node.get("mathvariant", "")
    if node.tag == "mtext":
        node.text = re.sub(r"\\([%&_#$ ,])", lambda match: match[1].replace(",", "\N{THIN SPACE}"), text)
        if variant in ("bold", "italic", "monospace"):
            node.set("class", node.attrib.pop("mathvariant"))
    elif variant in _ALPHABETS:
        node.text = "".join(_in_alphabet(char, _ALPHABETS[variant]) for char in text)
        del node.attrib["mathvariant"]
    elif node.tag == "mi" and re.fullmatch("[Α-Ω∞∇]", text):
        node.set("mathvariant", "normal")
    elif node.tag == "mrow" and len(node) > 1 and all(_is_upright_letter(child) for child in node):
        node.tag, node.text, node[:] = "mi", "".join(child.text or "" for child in node), []
        node.set("mathvariant", "normal")


def _is_upright_letter(node: Element) -> bool:
    return node.tag == "mi" and node.get("mathvariant") == "normal" and (node.text or "").isalpha()


def _mend_symbol(node: Element) -> None:
    text = node.text or ""
    if node.tag not in ("mi", "mo"):
        return
    if text in ("~", "∼", ":", ";", "±", "∓", "·", "⋅", "×", "*", "∗"):
        node.tag, node.text = "mo", {"*": "∗", "~": "∼"}.get(text, text)
    elif text in ("⊤", "…", "⋯", "∂", "∇", "∞", "%", "#", "."):
        node.tag = "mi"
    elif text in _OPENING | _CLOSING | _BARS | {"/"}:
        node.tag = "mo"
        node.attrib |= _TIGHT | {"stretchy": "true" if node.get("minsize") else node.get("stretchy", "false")}
        node.attrib |= {"symmetric": "true"} if node.get("stretchy") == "true" else {}
    elif text == "∣":
        node.attrib |= {"stretchy": "false", "lspace": "0.28em", "rspace": "0.28em"}
    elif text in ("argmax", "argmin"):
        node.text = f"arg\N{THIN SPACE}{text[3:]}"


def _mend_layout(node: Element) -> None:
    last = node[-1].text if len(node) else None
    if node.tag == "mover" and last in _ACCENTS:  # a bar that stretches runs into a fraction's line
        node.set("accent", "true")
        wide = last == "^" and len("".join(node[0].itertext())) > 1
        node[1].text = "\N{COMBINING CIRCUMFLEX ACCENT}" if wide else _ACCENTS[last]
        node[1].attrib = {"stretchy": str(wide).lower()}
    elif (node.tag, last) in _RULED:  # Chromium stretches these to the wrong width
        ruled = Element("mrow", {"class": _RULED[node.tag, last]})
        ruled.append(node[0])
        node[:] = ruled, Element("mspace", height="0.3em", width="1px")  # Firefox leaves no room for a border
    elif node.tag in ("msup", "msubsup") and last in ("′", "″", "‴"):  # the font's prime is raised already
        primed = Element("mrow")
        primed.append(node[0])
        place = SubElement(primed, "mpadded", {"width": "0"} if node.tag == "msubsup" else {})
        SubElement(place, "mspace", width="0.06em")
        SubElement(place, "mtext").text = last
        node.tag, node[:] = ("mrow", list(primed)) if node.tag == "msup" else ("msub", [primed, node[1]])
    elif node.tag == "msub" and re.fullmatch(r"(arg.)?(max|min)|lim|sup|inf", node[0].text or ""):
        node.tag = "munder"
        node[0].set("movablelimits", "true")
    elif node.tag == "menclose":
        node.tag, node.attrib = "mrow", {"class": "boxed"}
    elif node.tag == "mspace" and node.get("width", "").startswith(("negative", "-")):
        node.attrib = {"style": f"margin-left: -{_THIN}"}
    elif node.tag == "mtable" and node.get("displaystyle"):
        node.attrib = {"class": "aligned", "displaystyle": "true"}
        _mark_pauses(node)
    elif node.tag == "mrow" and len(node) == 1 and last == ",":  # as in 1{,}000
        node[0].attrib |= _TIGHT
    elif node.tag == "mrow" and len(node) == 3 and node[1].tag == "mtable" and node[0].text in _OPENING:
        node[0].attrib["stretchy"] = node[2].attrib["stretchy"] = "true"


def _mark_pauses(table: Element) -> None:
    """The rows between two pauses share a `data-step`, which the slide turns into a click."""
    step = 0
    for row in table:
        if marks := [node for node in row.iter("mtext") if node.text == PAUSE]:
            step += 1
            marks[0].text = ""
        if step:
            row.set("data-step", str(step))


def _nucleus(node: Element) -> Element:
    return _nucleus(node[0]) if node.tag in _SCRIPTED else node


def _is_named(node: Element) -> bool:
    """log, max or an \\operatorname, with or without scripts."""
    core = _nucleus(node)
    word = (core.text or "").replace("\N{THIN SPACE}", "")
    return word.isalpha() and (core.tag == "mo" or (core.tag == "mi" and len(word) > 1 and not core.attrib))


def _mend_spacing(row: Element) -> None:
    """TeX spaces a symbol by its neighbours, and a browser only by its place in the row."""
    if row.tag in _SCRIPTED:
        for script in row[1:]:
            for sign in (sign for sign in script.iter("mo") if not _is_named(sign)):
                sign.attrib |= {"lspace": "0.04em", "rspace": "0.04em"} if "lspace" not in sign.attrib else {}
    if row.tag not in ("mrow", "mtd", "mstyle", "msqrt"):
        return
    nodes = [node for node in row if node.tag != "mspace"]
    for before, node, after in zip([None, *nodes], nodes, [*nodes[1:], None]):
        follows_operand = before is not None and (
            _nucleus(before).tag != "mo" or _nucleus(before).text in _CLOSING | _BARS
        )
        if _is_named(node):
            bracket_next = after is None or after.text in _OPENING
            _nucleus(node).tag = "mo"
            _nucleus(node).attrib |= {"lspace": _THIN if follows_operand else "0"}
            _nucleus(node).attrib |= {"rspace": "0" if bracket_next else _THIN}
        elif node.tag == "mo" and node.text in ("−", "+", "±") and not follows_operand:
            node.attrib |= _TIGHT
        elif node.text == ":" and after is not None and after.text == "=":
            node.attrib |= {"lspace": "0.28em", "rspace": "0"}
            after.set("lspace", "0")

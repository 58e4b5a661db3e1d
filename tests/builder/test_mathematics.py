from xml.etree.ElementTree import fromstring

import pytest

from latentlife_builder import html
from latentlife_builder.errors import CourseError
from latentlife_builder.mathematics import Mangled, mathml


def tree(tex):
    return fromstring(mathml(tex, True).replace(" xmlns=", " data-xmlns="))


@pytest.mark.parametrize(
    ("tex", "reason"),
    [
        (r"\nosuch{x}", r"\\nosuch is not known"),
        (r"\begin{tikzcd} a \end{tikzcd}", "environment tikzcd"),
        (r"\begin{cases} a", "do not pair up"),
        (r"a &= b", "need an environment"),
        (r"a \\ b", "need an environment"),
        (r"\frac{a}", "lacks an argument"),
        (r"{a", "braces"),
        (r"a}{", "braces"),
        (r"\left( a", "cannot be parsed"),
        (r"95% b", "hide the rest"),
        (r"\text{if $x$}", "inside text"),
        (r"\text{\alpha}", "inside text"),
        (r"a \not< b", "only before"),
        (r"\begin{array}{l|r} a & b \end{array}", "no rules"),
    ],
)
def test_what_would_be_mangled_is_refused(tex, reason):
    with pytest.raises(Mangled, match=reason):
        mathml(tex, True)


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\boldsymbol\beta \mathcal N \mathbf 1 \mathbb R \mathsf T", "𝜷𝒩𝟏ℝ𝖳"),
        (r"\mathcal L", "ℒ"),
        (r"\text{95\% <b>} a < b", "95%\xa0<b>a<b"),
        (r"\arg\max_x \operatorname*{arg\,min}_y", "arg\u2009maxxarg\u2009miny"),
        (r"\ell_c'' x \sim y", "ℓ″cx∼y"),
        (r"a \not= b", "a≠b"),
        (r"\begin{aligned} a &= b \\[2pt] &= c \end{aligned}", "a=b=c"),
    ],
)
def test_the_characters_shown(tex, text):
    assert "".join(tree(tex).itertext()) == text


@pytest.mark.parametrize("tex", [r"\bar t", r"\bar{t}_i", r"\frac{1}{\bar{x}^2}"])
def test_a_bar_is_an_accent_that_does_not_stretch(tex):
    over = tree(tex).find(".//mover")
    assert (over.get("accent"), over[1].text, over[1].get("stretchy")) == ("true", "¯", "false")


def test_a_refusal_names_the_chapter_and_every_formula():
    with pytest.raises(CourseError, match=r"(?s)04_newton.*\\foo x.*a & b"), html.formulas_of("04_newton"):
        html.markdown(r"Good $x$, bad $\foo x$ and $$a & b$$")


def test_a_students_formula_is_shown_as_typed(capsys):
    with html.formulas_of("04_newton", strict=False):
        assert r"<code>\foo &lt; x</code>" in html.markdown(r"$\foo < x$")
    assert "04_newton" in capsys.readouterr().err


def test_markdown_is_read_as_jupyter_reads_it():
    page = html.markdown("<details><summary>Hint</summary>Try $x$.</details>\nSo\n$$a\n- b$$\nholds.")
    assert page.count("<math") == 2 and "$" not in page and "<li>" not in page
    assert "<math" not in html.markdown("```\n$$a$$\n```\n\n`$b$`")

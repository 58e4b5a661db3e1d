import re
from html import unescape

import pytest

from latentlife_builder.pages import html, slides


def rendered(text):
    with html.formulas_of("04_newton", text):
        return html.markdown(text)


def characters(page):
    """Without spaces, and without the invisible operators."""
    return re.sub(r"[\s\u2061-\u2063]", "", unescape(re.sub(r"<[^>]*>", "", page)))


def rows(page):
    return [characters(row) for row in re.findall(r"<mtr.*?</mtr>", page)]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"$$\begin{equation} a = b \end{equation}$$", "a=b"),
        (r"So \begin{equation*} a = b \end{equation*} holds", "Soa=bholds"),
        (r"$\begin{vmatrix} a & b \\ c & d \end{vmatrix}$", "|abcd|"),
        (r"$a \not\equiv b$", "a≢b"),
        (r"$\boldsymbol\beta \mathbf 1 \mathbb R$", "𝜷𝟏ℝ"),
        (r"$95% b$", "95%b"),
        ("$$a % a remark\n+ 5% b\n$$", "a+5%b"),
        (r"$\$5 + x$", "$5+x"),
        (r"$\text{<b> & a_b, # 50% \$} < 1$", "<b>&a_b,#50%$<1"),
        (r"$$\text{if $x^2$ is} \mbox{so}$$", "ifx2isso"),
        (r"5$\times$, $\pm$2, $2\times$3 and $ x $", "5×,±2,2×3andx"),
        (r"$5 for $\alpha$ units", "$5forαunits"),
        (r"$\sum_{\substack{i \\ j}}$", "∑ij"),
        (r"$\newcommand{\R}[1]{\mathbb{R}^{#1}}$ $\R2$", "ℝ2"),
        (r"$\a$ $$\def\a{\b x} \def\b#1{(#1)}$$", "(x)"),
        (r"$\newcommand\a{1} \a$ $\renewcommand{\a}{2} \a$", "12"),
        (r"$\DeclareMathOperator*{\Var}{Var}$ $\Var X$", "VarX"),
        (r"\eqref{b} $$x \label{a}$$ $$y \label{b}$$ $\ref{a}$", "(2)x(1)y(2)1"),
        (r"$$x \tag{4.1} \label{a}$$ $\eqref{a}$", "x(4.1)(4.1)"),
    ],
)
def test_the_characters_shown(text, shown, capsys):
    page = rendered(text)
    assert (characters(page), capsys.readouterr().err) == (shown, "") and "<math" in page


@pytest.mark.parametrize("dollars", ["", "$$"])
@pytest.mark.parametrize(
    "tex",
    [
        "\\begin{align}\na &= b \\nonumber \\\\[2pt]\n- c &= d \\\\\n\\end{align}",
        "\\begin{gather} a = b \\\\% a remark\n -c = d \\end{gather}",
        r"\begin{eqnarray*} a &=& b \\ -c &=& d \end{eqnarray*}",
        r"\begin{equation}\begin{split} a &= b \\ -c &= d \end{split}\end{equation}",
        r"\begin{alignat}{2} a &= b \\ -c &= d \end{alignat}",
        r"\begin{multline} a = b \\ -c = d \end{multline}",
        r"\begin{equation} a = b \\ -c = d \end{equation}",
    ],
)
def test_an_environment_keeps_its_rows_with_or_without_dollars(tex, dollars):
    page = rendered(f"So\n{dollars}{tex}{dollars}\nholds.")
    assert rows(page) == ["a=b", "−c=d"] and characters(page) == "Soa=b−c=dholds."


def test_each_row_has_its_own_tag():
    page = rendered(r"\begin{align} a \label{a} \\ b \\ c \tag*{C} \label{c} \end{align} \eqref{c}")
    assert rows(page) == ["a(1)", "b", "cC"] and characters(page).endswith("(C)")


def test_text_keeps_the_space_after_a_sign():
    assert "95% of" in rendered(r"$\text{95\% of}$").replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize(
    "text",
    [
        "$5 at 10% and $6",
        "$5-$6",
        "$1,000.50, $2 or $3",
        "5$ at 10% and 6$",
        "Cost ($), price ($)",
        "US$ 5, US$ 6",
    ],
)
def test_prices_are_plain_text(text, capsys):
    assert (rendered(text), html.inline(text)) == (f"<p>{text}</p>\n", text)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("form", ["`{}`", "```\n{}\n```", "~~~\n{}\n~~~", "    {}"])
def test_code_is_left_alone(form):
    source = r"\begin{align} $a$ $$b$$ \end{align}"
    assert characters(rendered(form.format(source))) == source.replace(" ", "")


@pytest.mark.parametrize(
    ("tex", "reason"),
    [
        (r"\nosuch{<b>}", "Unknown command"),
        (r"\begin{tikzcd} a \end{tikzcd}", "Unknown environment"),
        (r"a &= b", "table-like environment"),
        (r"\frac{a}", "Expected argument"),
        (r"{a", "Expected closing"),
        (r"\def\a{\a} \a", "expanding to itself"),
        (r"\eqref{lost}", "No formula has the label lost"),
    ],
)
def test_what_cannot_be_set_is_shown_as_typed_with_a_warning(tex, reason, capsys):
    page, warning = rendered(f"$x$ and ${tex}$"), capsys.readouterr().err
    assert unescape(re.search("<code>([^<]*)</code>", page)[1]) == tex and page.count("<math") == 1
    assert warning.startswith("Warning: 04_newton") and tex in warning and reason in warning
    assert warning.count("\n") == 1 and "\x1b" not in warning
    assert "<code>" in html.markdown(f"${tex}$") and tex in capsys.readouterr().err  # as in a report


def test_one_pages_macros_do_not_reach_another():
    assert "<code>" not in rendered(r"$\newcommand{\mine}{x} \mine$") and "<code>" in rendered(r"$\mine$")


def test_markdown_is_read_as_jupyter_reads_it():
    page = html.markdown("<details><summary>Hint</summary>Try $x$.</details>\nSo\n$$a\n- b$$\nholds.")
    assert page.count("<math") == 2 and "$" not in page and "<li>" not in page


@pytest.mark.parametrize(
    "form", [r"$$\begin{aligned}%s\end{aligned} \tag{1}$$", r"\begin{align}%s\end{align}"]
)
def test_a_pause_in_a_formula_marks_the_rows_after_it(form):
    body = "a \\\\\n@pause\n\\log b \\\\ c \\\\\n@pause\n\\begin{matrix} d \\\\ e \\end{matrix}"
    first, second = slides.split_at_pauses(form % body + "\n@pause\nDone.")
    page = rendered(first)
    assert re.findall(r'data-step="(\d)"', page) == ["1", "1", "2"] and second == "Done."
    assert characters(page).startswith("alogbcde")

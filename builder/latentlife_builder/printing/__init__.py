"""The book and the problem sheets as PDF. Pandoc turns the prose into Typst, which sets it.

documents   what each file holds, and setting it
chapters    a chapter's text, hints and solutions, as Markdown for pandoc
outputs     what its cells showed
formulas    its mathematics, tried beforehand
pictures    its pictures, as files that Typst can read
tools       pandoc and Typst; print.typ has the look
"""

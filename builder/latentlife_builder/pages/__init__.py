"""The book, the decks and the report, as pages that open from disk.

book, slides, report   the three products
lesson_page            a notebook as a page of the book; `numbering` numbers its figures and tables
navigation             the book's links, contents lists and search; `terms` is its index
reference              the pages that nobody writes: the API, the ledger, and the list of figures
leaks                  finds a solution that other code repeats
site                   a folder of pages, with all that they need
html                   text, code and outputs as HTML
formulas, mathematics  find the formulas, and set them
web/                   templates, styles and scripts
"""

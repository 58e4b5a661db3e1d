"""A course, read once. Everything else in the builder is a view of this, and never searches a notebook.

course       the folder: which notebooks it has, and which it teaches
settings     course.toml
pairs        a notebook's .py and .ipynb, read together
lessons      a notebook as text, exercises and answers; `decks` has its slides
cells        one cell, and who may see which part of it; `outputs` has what it showed
markers      every marker, tag and heading that means something
code         a cell's statements, the names that they define and use, and its calls of `check`
references   links and pictures
contents     the other files that belong to the course, and which of them students get

Nothing here writes a file or imports the library, so the wheel's build can use it too.
"""

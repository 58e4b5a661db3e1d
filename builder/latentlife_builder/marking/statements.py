"""A cell's code as separate statements, with the names that each defines and uses."""

import ast
import builtins
import re
import symtable
from collections.abc import Iterable, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from IPython.core.inputtransformer2 import TransformerManager

_DEFINITIONS = ast.Assign, ast.AnnAssign, ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom
_PRACTICE = re.compile(r"(?:if )?check\('([\w.]+)'")
BUILTINS = frozenset(dir(builtins))
EVERYTHING = "*"  # what `from numpy import *` defines


class Statement(NamedTuple):
    code: str
    defines: frozenset[str] = frozenset()
    uses: frozenset[str] = frozenset()
    is_definition: bool = False  # an assignment, a function, a class or an import
    practises: str = ""  # the stage, if this is `check("1.2", f)` or an `if` that begins so

    @property
    def is_function(self) -> bool:
        return bool(re.match(r"(@.*\n)*def |\w+ = lambda\b", self.code))

    @property
    def is_import(self) -> bool:
        return self.code.startswith(("import ", "from "))


Code = Sequence[Statement]


@lru_cache(maxsize=2000)  # most cells are the same in every submission
def statements(source: str) -> Code:
    """A cell that cannot be parsed is one statement, which will fail when it is run."""
    source = re.sub(r"\A\s*%%(time|capture)\b.*|(?m:^%time )", "", source)  # they would hide what is defined
    try:
        nodes = ast.parse(TransformerManager().transform_cell(source)).body
        return tuple(_statement(one) for node in nodes for one in _one_import_each(node))
    except (SyntaxError, ValueError, RuntimeError, MemoryError):
        return (Statement(source),)


def _one_import_each(node: ast.stmt) -> list[ast.stmt]:
    """So that importing a name again, beside others, does not count as changing it."""
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [name], node.level) for name in node.names]
    return [ast.Import([name]) for name in node.names] if isinstance(node, ast.Import) else [node]


def _filled(node: ast.stmt) -> set[str]:
    """Lists and arrays that it fills in place."""
    names = set()
    for part in () if isinstance(node, ast.FunctionDef | ast.ClassDef) else ast.walk(node):
        match part:
            case ast.Subscript(ast.Name(name), ctx=ast.Store()):
                names.add(name)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend"))):
                names.add(name)
    return names


def _statement(node: ast.stmt) -> Statement:
    code = ast.unparse(node)
    table = symtable.symtable(code, "<cell>", "exec")
    defines = {one.get_name() for one in table.get_symbols() if one.is_assigned() or one.is_imported()}
    uses = {one.get_name() for one in table.get_symbols() if one.is_referenced()}
    inner = table.get_children()
    for scope in inner:
        uses |= {one.get_name() for one in scope.get_symbols() if one.is_global()}
        inner += scope.get_children()
    if isinstance(node, ast.ImportFrom) and node.names[0].name == EVERYTHING:
        defines.add(EVERYTHING)
    if isinstance(node, ast.AugAssign):
        uses |= defines
    elif not isinstance(node, _DEFINITIONS):  # a loop's variables are its own
        uses -= defines
    defines |= _filled(node)
    practice = _PRACTICE.match(code)
    stage = practice[1] if practice else ""
    return Statement(code, frozenset(defines), frozenset(uses), isinstance(node, _DEFINITIONS), stage)


def defined(code: Iterable[Statement]) -> set[str]:
    return {name for statement in code for name in statement.defines}


def borrowed(code: Iterable[Statement]) -> set[str]:
    """The names that it uses before it defines them."""
    own, names = set[str](), set[str]()
    for statement in code:
        names |= statement.uses - own
        own |= statement.defines
    return names


def needed(names: set[str], cells: Sequence[Code], known: Set[str] = frozenset()) -> list[int]:
    """The positions of the cells that define these names or what those cells borrow, `known` apart."""
    names, chosen = names | {EVERYTHING}, set[int]()
    while more := {i for i, cell in enumerate(cells) if i not in chosen and defined(cell) & (names - known)}:
        chosen |= more
        names = names.union(*(borrowed(cells[i]) for i in more))
    return sorted(chosen)

"""A cell's code as a syntax tree: its statements, the names that they define and use, and its checks."""

import ast
import builtins
import re
import symtable
import sys
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

BUILTINS = frozenset(dir(builtins))
EVERYTHING = "*"  # what `from numpy import *` defines
_DEFINITIONS = ast.Assign, ast.AnnAssign, ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom
_UNREADABLE = SyntaxError, ValueError, RuntimeError, MemoryError
_TIMING = re.compile(r"\A\s*%%(time|capture)\b.*|(?m:^%time )")  # these magics would hide what is defined


class Statement(NamedTuple):
    code: str  # without comments, and laid out in one way, so that equal code compares equal
    binds: frozenset[str] = frozenset()
    fills: frozenset[str] = frozenset()  # lists and arrays that it changes in place
    uses: frozenset[str] = frozenset()
    is_definition: bool = False  # an assignment, a function, a class or an import
    practises: str = ""  # the stage, if this is `check("1.2", f)` or an `if` that begins so

    @property
    def defines(self) -> frozenset[str]:
        return self.binds | self.fills

    @property
    def is_function(self) -> bool:
        return bool(re.match(r"(@.*\n)*def |\w+ = lambda\b", self.code))

    @property
    def is_import(self) -> bool:
        return self.code.startswith(("import ", "from "))

    @property
    def is_bare_check(self) -> bool:
        """A check that only prints its verdict."""
        return self.code.startswith("check(")


Code = Sequence[Statement]


class Passage(NamedTuple):
    """The lines of one statement as they were typed, with the comments and blank lines above them."""

    text: str
    statements: Code  # more than one where they share a line

    @property
    def binds(self) -> set[str]:
        return bound(self.statements)

    @property
    def uses(self) -> set[str]:
        return used(self.statements)


@lru_cache(maxsize=2000)  # most cells are the same in every submission
def passages(source: str) -> list[Passage]:
    """A cell that cannot be parsed is one statement, of which nothing is known."""
    by_last_line: dict[int, list[Statement]] = {}
    try:
        for node in _parse(source).body:
            on_this_line = by_last_line.setdefault(node.end_lineno or 0, [])
            on_this_line += map(_analyse, _one_import_each(node))
    except _UNREADABLE:
        return [Passage(source, [Statement(source)])]

    lines = source.split("\n")
    cuts = [0, *list(by_last_line)[:-1], len(lines)]  # comments at the bottom go with the last statement
    texts = ["\n".join(lines[start:end]) for start, end in pairwise(cuts)]
    return list(map(Passage._make, zip_longest(texts, by_last_line.values(), fillvalue=())))


def statements(*sources: str) -> list[Statement]:
    return [one for source in sources for passage in passages(source) for one in passage.statements]


@lru_cache(maxsize=2000)
def _parse(source: str) -> ast.Module:
    """IPython's magics become calls. Every statement stays on its line."""
    source = _TIMING.sub("", source)
    try:
        return ast.parse(source)
    except SyntaxError:
        from IPython.core.inputtransformer2 import TransformerManager

        above = source.removesuffix(source.lstrip())  # IPython drops these blank lines
        return ast.parse("\n" * above.count("\n") + TransformerManager().transform_cell(source))


def tree(source: str) -> ast.Module:
    """Empty if the cell cannot be parsed."""
    try:
        return _parse(source)
    except _UNREADABLE:
        return _parse("")


def _one_import_each(node: ast.stmt) -> list[ast.stmt]:
    """So that importing a name again, beside others, does not count as changing it."""
    if isinstance(node, ast.ImportFrom):
        return [ast.ImportFrom(node.module, [name], node.level) for name in node.names]
    if isinstance(node, ast.Import):
        return [ast.Import([name]) for name in node.names]
    return [node]


def _analyse(node: ast.stmt) -> Statement:
    code = ast.unparse(node)
    is_definition = isinstance(node, _DEFINITIONS)
    table = symtable.symtable(code, "<cell>", "exec")
    names = [name for name in table.get_symbols() if not _is_in_comprehension(name)]
    binds = {name.get_name() for name in names if name.is_assigned() or name.is_imported()}
    if code.endswith(f" import {EVERYTHING}"):
        binds.add(EVERYTHING)

    uses = {name.get_name() for name in names if name.is_referenced()}
    inner_scopes = table.get_children()
    for scope in inner_scopes:  # the list grows as it is walked
        uses |= {name.get_name() for name in scope.get_symbols() if name.is_global()}
        inner_scopes += scope.get_children()
    if isinstance(node, ast.AugAssign):
        uses |= binds
    elif not is_definition:  # a loop's variables are its own
        uses -= binds

    begins_with_check = code.startswith(("check(", "if check("))
    practises = next(_check_calls(node), ("", ""))[0] if begins_with_check else ""
    return Statement(
        code, frozenset(binds), frozenset(_filled(node)), frozenset(uses), is_definition, practises
    )


def _is_in_comprehension(name: symtable.Symbol) -> bool:
    """Python lists a comprehension's own variable among the cell's names. Only since 3.14 does it say so."""
    return sys.version_info >= (3, 14) and name.is_comp_iter()


def _run_at_once(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all below it, in order, except the insides of functions and classes."""
    if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from _run_at_once(child)


def _filled(node: ast.stmt) -> Iterator[str]:
    for part in _run_at_once(node):
        match part:
            case ast.Subscript(ast.Name(name), ctx=ast.Store()):
                yield name
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend"))):
                yield name


def _check_calls(node: ast.AST) -> Iterator[tuple[str, str]]:
    for call in _run_at_once(node):
        if isinstance(call, ast.Call) and re.fullmatch(r"(.*course\.)?check", ast.unparse(call.func)):
            by_position: dict[str | None, ast.expr] = dict(zip(("exercise", "answer"), call.args))
            match by_position | {keyword.arg: keyword.value for keyword in call.keywords}:
                case {"exercise": ast.Constant(str(stage)), "answer": answer}:
                    yield stage, ast.unparse(answer)


def checks(*sources: str) -> dict[str, str]:
    """By stage, such as "1.5b": the code of the answer that is first given to `check`."""
    found: dict[str, str] = {}
    for source in sources:
        for stage, answer in _check_calls(tree(source)):
            found.setdefault(stage, answer)
    return found


def practised(source: str) -> list[str]:
    """The stages whose check begins a statement. They can be told even in a half-written answer."""
    if not tree(source).body:
        return re.findall(r"""(?m)^(?:if )?check\(\s*["']([\w.]+)["']""", source)
    return [statement.practises for statement in statements(source) if statement.practises]


def strings(source: str) -> set[str]:
    constants = (node.value for node in ast.walk(tree(source)) if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def calls(source: str) -> list[ast.Call]:
    return [node for node in ast.walk(tree(source)) if isinstance(node, ast.Call)]


def functions(source: str) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in tree(source).body if isinstance(node, ast.FunctionDef)}


def bound(code: Iterable[Statement]) -> set[str]:
    return {name for statement in code for name in statement.binds}


def defined(code: Iterable[Statement]) -> set[str]:
    return {name for statement in code for name in statement.defines}


def used(code: Iterable[Statement]) -> set[str]:
    return {name for statement in code for name in statement.uses}


def borrowed(code: Iterable[Statement]) -> set[str]:
    """The names that it uses before it defines them."""
    own: set[str] = set()
    names: set[str] = set()
    for statement in code:
        names |= statement.uses - own
        own |= statement.defines
    return names


def needed(names: set[str], cells: Sequence[Code], known: Set[str] = frozenset()) -> list[int]:
    """The positions of the cells that define these names or what those cells borrow, `known` apart."""
    wanted = names | {EVERYTHING}
    chosen: set[int] = set()
    while True:
        helpful = {position for position, cell in enumerate(cells) if defined(cell) & (wanted - known)}
        if helpful == chosen:
            return sorted(chosen)
        chosen = helpful
        wanted = wanted.union(*(borrowed(cells[position]) for position in chosen))

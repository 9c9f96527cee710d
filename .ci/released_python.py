"""Usage: released_python.py OLD NEW. Fails if the Python package of checkout NEW lacks a name or a call that OLD offered.

The source is read, never imported. Names are traced from `__all__` through imports and base classes, so code may move freely.
"""
from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PACKAGE = "qtfast"


class Definition(NamedTuple):
    """A class, a function or the value of a variable, with the module in which its own names are looked up."""

    module: str
    node: ast.AST


class Parameter(NamedTuple):
    """The name of *args is "*" and that of **kwargs is "**". Only a parameter that may be passed by position has one."""

    name: str
    position: int | None
    by_keyword: bool
    default: str | None

    @property
    def is_required(self) -> bool:
        return self.default is None and not self.name.startswith("*")


class Member(NamedTuple):
    kind: str
    parameters: tuple[Parameter, ...] = ()


def statements(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Those of a module or a class, from both branches of an `if`. What runs after a failed import is left out."""
    for statement in body:
        if isinstance(statement, (ast.If, ast.Try)):
            yield from statements(statement.body + statement.orelse)
        else:
            yield statement


def defined(statement: ast.stmt) -> Iterator[tuple[str, ast.AST]]:
    if isinstance(statement, (ast.FunctionDef, ast.ClassDef)):
        yield statement.name, statement
    elif isinstance(statement, ast.Assign):
        yield from ((target.id, statement.value) for target in statement.targets if isinstance(target, ast.Name))
    elif isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
        yield statement.target.id, statement.value or statement


def is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def decorators(node: ast.FunctionDef | ast.ClassDef) -> set[str]:
    return {ast.unparse(decorator).split("(")[0].split(".")[-1] for decorator in node.decorator_list}


class Package:
    def __init__(self, checkout: Path) -> None:
        # Under each full name is its definition, or the full name that it was imported from.
        self.names: dict[str, Definition | str] = {}
        self.trees: dict[str, ast.Module] = {}
        source = checkout / "native-bindings/python/src"
        for file in sorted((source / PACKAGE).rglob("*.py")):
            parts = file.relative_to(source).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            self.trees[module] = ast.parse(file.read_text("utf-8"), file)
            for statement in statements(self.trees[module].body):
                self.bind(module, parts, statement)

    def bind(self, module: str, parts: tuple[str, ...], statement: ast.stmt) -> None:
        if isinstance(statement, ast.Import):
            self.names.update((f"{module}.{alias.asname}", alias.name) for alias in statement.names if alias.asname)
        elif isinstance(statement, ast.ImportFrom):
            origin = [*parts[:-statement.level], *filter(None, [statement.module])]
            for alias in statement.names:
                self.names[f"{module}.{alias.asname or alias.name}"] = ".".join([*origin, alias.name])
        self.names.update((f"{module}.{name}", Definition(module, node)) for name, node in defined(statement))

    def find(self, name: str) -> Definition | str:
        """What a full name stands for. Something from outside the package stays a name."""
        found = self.names.get(name, name)
        if isinstance(found, Definition):
            return self.evaluate(*found)
        return name if found == name else self.find(found)

    def evaluate(self, module: str, node: ast.AST) -> Definition | str:
        """Follows a name or a dotted name. Any other expression stands for itself."""
        if isinstance(node, ast.Name):
            return self.find(f"{module}.{node.id}") if f"{module}.{node.id}" in self.names else node.id
        if isinstance(node, ast.Attribute) and isinstance(owner := self.evaluate(module, node.value), str):
            return self.find(f"{owner}.{node.attr}")
        return Definition(module, node)

    def spell(self, module: str, node: ast.expr | None) -> str | None:
        """A default, with a named constant replaced by its value."""
        if node is None:
            return None
        value = self.evaluate(module, node)
        if isinstance(value, str):
            return value
        return value.node.name if isinstance(value.node, (ast.ClassDef, ast.FunctionDef)) else ast.unparse(value.node)

    def parameters(self, module: str, function: ast.FunctionDef, skipped: int) -> tuple[Parameter, ...]:
        given = function.args
        positional = given.posonlyargs + given.args
        defaults: list[ast.expr | None] = [None] * (len(positional) - len(given.defaults))
        defaults += given.defaults
        found = [Parameter(argument.arg, k - skipped, argument in given.args, self.spell(module, default))
                 for k, (argument, default) in enumerate(zip(positional, defaults)) if k >= skipped]
        found += [Parameter(argument.arg, None, True, self.spell(module, default))
                  for argument, default in zip(given.kwonlyargs, given.kw_defaults)]
        if given.vararg:
            found.append(Parameter("*", len(positional) - skipped, False, None))
        if given.kwarg:
            found.append(Parameter("**", None, True, None))
        return tuple(found)

    def member(self, module: str, node: ast.AST) -> Member:
        """One that is defined in the body of a class."""
        if not isinstance(node, ast.FunctionDef) or decorators(node) & {"property", "setter", "lazy", "cached_property"}:
            return Member("attribute")

        # A user has no handle to give, so only the package can call such a constructor.
        annotations = [ast.unparse(argument.annotation) for argument in node.args.args if argument.annotation]
        if node.name == "__init__" and any("Handle" in annotation for annotation in annotations):
            return Member("private")
        kind = "class method" if decorators(node) & {"staticmethod", "classmethod"} else "method"
        return Member(kind, self.parameters(module, node, skipped=0 if "staticmethod" in decorators(node) else 1))

    def members(self, module: str, node: ast.ClassDef, exported: dict[ast.AST, str]) -> dict[str, Member]:
        """All that a class has or inherits, by what follows its name. A base counts unless it is private to the package."""
        found: dict[str, Member] = {}
        bases = [self.evaluate(module, base) for base in node.bases]
        for base in reversed(bases):
            if isinstance(base, str):
                found[f"({base})"] = Member("base class")
            elif isinstance(base.node, ast.ClassDef):
                found |= self.members(base.module, base.node, exported)
                if base.node in exported:
                    found[f"({exported[base.node]})"] = Member("base class")
        for target in ast.walk(node):
            if isinstance(target, ast.Attribute) and isinstance(target.ctx, ast.Store) and ast.unparse(target.value) == "self":
                found[f".{target.attr}"] = Member("attribute")
        body = list(statements(node.body))
        if "typing.NamedTuple" in bases or "dataclass" in decorators(node):
            fields = [field for field in body if isinstance(field, ast.AnnAssign)]
            found[".__init__"] = Member("method", tuple(
                Parameter(ast.unparse(field.target), k, True, self.spell(module, field.value)) for k, field in enumerate(fields)))
        for statement in body:
            found.update((f".{name}", self.member(module, value)) for name, value in defined(statement))
        return {key: member for key, member in found.items()
                if member.kind != "private" and (not key.startswith("._") or is_special(key[1:]))}

    def public(self) -> dict[str, Member]:
        listed = self.find(f"{PACKAGE}.__all__")
        if isinstance(listed, str) or not isinstance(listed.node, (ast.List, ast.Tuple)):
            sys.exit(f"{PACKAGE}.__all__ must be a plain list of names.")
        names = {name: self.find(f"{PACKAGE}.{name}") for name in ast.literal_eval(listed.node)}
        definitions = {name: found for name, found in names.items() if isinstance(found, Definition)}
        exported = {node: name for name, (_, node) in definitions.items()}
        api: dict[str, Member] = {}
        for name, (module, node) in definitions.items():
            if isinstance(node, ast.ClassDef):
                api[name] = Member("class")
                api.update((name + key, member) for key, member in self.members(module, node, exported).items())
            elif isinstance(node, ast.FunctionDef):
                api[name] = Member("function", self.parameters(module, node, skipped=0))
            else:
                api[name] = Member("variable")

        # The package's __getattr__ may serve this one, so any mention of it counts.
        if "__version__" in ast.dump(self.trees[PACKAGE]):
            api["__version__"] = Member("variable")
        return api


def broken_calls(old: tuple[Parameter, ...], new: tuple[Parameter, ...]) -> Iterator[str]:
    """The ways in which a call that was right could now fail, or mean something else."""
    by_name = {parameter.name: parameter for parameter in new}
    for was in old:
        now = by_name.pop(was.name, None)
        if now is None:
            yield f"the parameter {was.name} is gone"
            continue
        if was.position is not None and now.position != was.position:
            yield f"{was.name} is no longer at position {was.position + 1}"
        if was.by_keyword and not now.by_keyword:
            yield f"{was.name} is no longer taken by keyword"
        if was.default is not None and now.default != was.default:
            yield f"the default of {was.name} is no longer {was.default}"
    yield from (f"the new parameter {added.name} has no default" for added in by_name.values() if added.is_required)


def changes(old: dict[str, Member], new: dict[str, Member]) -> Iterator[str]:
    for name, was in old.items():
        if name not in new or new[name].kind != was.kind:
            yield f"the {was.kind} {PACKAGE}.{name}"
        else:
            yield from (f"{PACKAGE}.{name}: {change}" for change in broken_calls(was.parameters, new[name].parameters))


def main(old_checkout: str, new_checkout: str) -> int:
    old = Package(Path(old_checkout)).public()
    found = list(changes(old, Package(Path(new_checkout)).public()))
    print(f"-- {len(old)} released Python names")
    for change in found:
        print(f"Gone or changed: {change}")
    return 1 if found or not old else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

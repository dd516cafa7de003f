"""Turns the types in rustdoc's JSON back into Rust, with public paths only."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

Json = dict[str, Any]

PRELUDE = {"AsRef", "Box", "Clone", "Copy", "Default", "DoubleEndedIterator", "Drop", "Eq"}
PRELUDE |= {"ExactSizeIterator", "Fn", "FnMut", "FnOnce", "From", "Into", "IntoIterator"}
PRELUDE |= {"Iterator", "Option", "Ord", "PartialEq", "PartialOrd", "Send", "Sized", "String"}
PRELUDE |= {"Sync", "TryFrom", "Unpin", "Vec"}


def tagged(value: Json | str) -> tuple[str, Any]:
    """The variant and the content of an enum, as serde writes it."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


@dataclass(frozen=True)
class Printer:
    """Prints types, inside the generics that it has been given."""

    exported: dict[int, str]
    """The public path of each of the library's items."""
    defined: dict[int, list[str]]
    """Where each item is defined, which may be a private module."""
    parameters: tuple[str, ...] = ()
    predicates: tuple[str, ...] = ()
    self_type: str = "Self"

    def with_self(self, type_: str) -> Printer:
        return replace(self, self_type=type_)

    def with_lifetime(self, name: str) -> Printer:
        return replace(self, parameters=(name, *self.parameters))

    def within(self, generics: Json) -> Printer:
        parameters, predicates = list(self.parameters), list(self.predicates)
        for parameter in generics["params"]:
            name, (kind, inner) = parameter["name"], tagged(parameter["kind"])
            if kind == "const":
                parameters.append(f"const {name}: {self.type(inner['type'])}")
            elif not inner.get("is_synthetic"):
                parameters.append(name)
                if bounds := " + ".join(inner.get("outlives", [])) or self.bounds(
                    inner.get("bounds", [])
                ):
                    predicates.append(f"{name}: {bounds}")
        for predicate in generics["where_predicates"]:
            inner = predicate["bound_predicate"]
            predicates.append(f"{self.type(inner['type'])}: {self.bounds(inner['bounds'])}")
        parameters.sort(key=lambda name: not name.startswith("'"))
        return replace(self, parameters=tuple(parameters), predicates=tuple(predicates))

    def type_names(self, generics: Json) -> list[str]:
        """The parameters that a caller can give after `::<`."""
        kinds = [(it["name"], *tagged(it["kind"])) for it in generics["params"]]
        return [
            name for name, kind, it in kinds if kind != "lifetime" and not it.get("is_synthetic")
        ]

    def arguments(self) -> str:
        return f"<{', '.join(self.parameters)}>" if self.parameters else ""

    def function(self, subject: str, parameters: str, result: str, body: str) -> str:
        """A function on one line, named after its subject."""
        subject = re.sub(r"\b(wayfile|std::\w+)::|'\w+", "", subject).replace("&", " ref ")
        name = "_".join(re.findall(r"\w+", subject))
        result = "" if result == "()" else f" -> {result}"
        clause = f" where {', '.join(self.predicates)}" if self.predicates else ""
        return f"fn {name}{self.arguments()}({parameters}){result}{clause} {{ {body} }}"

    def type(self, type_: Json) -> str:
        kind, inner = tagged(type_)
        match kind:
            case "primitive" | "generic":
                return self.self_type if inner == "Self" else inner
            case "resolved_path":
                return self.path(inner)
            case "tuple":
                return f"({', '.join(map(self.type, inner))}{',' if len(inner) == 1 else ''})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                bounds = [self.path(it["trait"]) for it in inner["traits"]] + [inner["lifetime"]]
                return f"(dyn {' + '.join(filter(None, bounds))})"
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return (
                    f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{self.type(inner['type'])}"
                )
        raise NotImplementedError(type_)

    def path(self, path: Json) -> str:
        return self.name(path["id"]) + self.generic_arguments(path["args"])

    def name(self, number: int) -> str:
        if number in self.exported:
            return self.exported[number]
        crate, *modules, name = self.defined[number]
        if crate not in ("alloc", "core", "std"):
            raise NotImplementedError(f"{name} of {crate} is in the API, but is not exported")
        # The standard library exports its items from the top module that they are defined under.
        return name if name in PRELUDE else f"std::{modules[0]}::{name}"

    def generic_arguments(self, arguments: Json | None) -> str:
        if arguments is None:
            return ""
        kind, inner = tagged(arguments)
        if kind == "parenthesized":
            result = f" -> {self.type(inner['output'])}" if inner["output"] else ""
            return f"({', '.join(map(self.type, inner['inputs']))}){result}"
        parts = [it.get("lifetime") or self.type(it["type"]) for it in inner["args"]]
        for constraint in inner["constraints"]:
            kind, binding = tagged(constraint["binding"])
            if kind == "equality":
                parts.append(f"{constraint['name']} = {self.type(binding['type'])}")
            else:
                parts.append(f"{constraint['name']}: {self.bounds(binding)}")
        return f"<{', '.join(parts)}>" if parts else ""

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(map(self.bound, bounds))

    def bound(self, bound: Json) -> str:
        kind, inner = tagged(bound)
        if kind == "outlives":
            return inner
        if kind == "use":
            return f"use<{', '.join(tagged(captured)[1] for captured in inner)}>"
        if inner["generic_params"]:
            raise NotImplementedError(bound)
        return ("?" if inner["modifier"] == "maybe" else "") + self.path(inner["trait"])

"""Writes a host program that uses all of the library's public API, from rustdoc's JSON.

    python3 tests/compatibility/generate.py tests/compatibility/release_2.rs

Each line of the program compiles only while one item keeps its promise. An existing file is never
replaced. The JSON is not a stable format, so whatever is not understood stops the script.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from syntax import Json, Printer, tagged

ROOT = Path(__file__).resolve().parents[2]
FEATURES = ["import", "remote"]
# The compiler implements these, and stable Rust cannot name them.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def rustdoc(features: str) -> Json:
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "rustdoc-json"
    command = ["cargo", "rustdoc", "--locked", "--lib", "-p", "wayfile", "--target-dir", target]
    command += ["--no-default-features", "--features", features]
    command += ["--", "-Zunstable-options", "--output-format=json"]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "RUSTC_BOOTSTRAP": "1"}, check=True)
    return json.loads((target / "doc" / "wayfile.json").read_text())


class Api:
    """The public items of one build of the library."""

    def __init__(self, crate: Json) -> None:
        self.items = {int(number): item for number, item in crate["index"].items()}
        self.exports = sorted(self.walk(self.items[crate["root"]], "wayfile"))
        paths = {int(number): entry["path"] for number, entry in crate["paths"].items()}
        # An item with several paths goes by the first.
        self.printer = Printer({number: path for path, number in reversed(self.exports)}, paths)

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, int]]:
        for item in self.get(module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                name, item = use["name"], self.items[use["id"]]
            if "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}::{name}")
            else:
                yield f"{prefix}::{name}", item["id"]

    def get(self, numbers: list[int]) -> list[Json]:
        return [self.items[number] for number in numbers]

    def pins(self) -> Iterator[str]:
        for path, number in self.exports:
            item = self.items[number]
            kind, inner = tagged(item["inner"])
            if kind == "function":
                yield self.call(path, inner, self.printer)
            elif kind == "type_alias":
                printer = self.printer.within(inner["generics"])
                alias, meaning = path + printer.arguments(), printer.type(inner["type"])
                yield printer.function(path, f"it: {alias}", meaning, "it")
            elif kind == "trait":
                yield from self.trait(path, inner)
            elif kind in ("struct", "enum"):
                printer = self.printer.within(inner["generics"])
                members = self.fields if kind == "struct" else self.variants
                yield from members(path, item, printer)
                for block in self.get(inner["impls"]):
                    yield from self.implementation(block["inner"]["impl"])
                yield self.auto_traits(path, inner, printer)
            else:
                raise NotImplementedError(f"{path} is a {kind}")

    def call(self, name: str, function: Json, outer: Printer, callee: str = "") -> str:
        """A function with the same signature, which hands its arguments on."""
        printer = outer.within(function["generics"])
        inputs = function["sig"]["inputs"]
        names = ["it" if name == "self" else name for name, _ in inputs]
        types = [printer.type(type_) for _, type_ in inputs]
        result = printer.type(function["sig"]["output"] or {"tuple": []})
        # Callers can rely on the auto traits of an opaque type, which its signature does not show.
        result = result.replace("impl ", "impl Send + Sync + ")
        if inputs and inputs[0][0] == "self" and re.match(r"&(?!')", types[0]):
            # Without `self`, lifetime elision no longer ties the result to the receiver.
            tied = re.sub(r"&(?!')", "&'it ", result).replace("'_", "'it")
            if tied != result:
                printer, result = printer.with_lifetime("'it"), tied
                types[0] = f"&'it {types[0][1:]}"
        explicit = ", ".join(printer.type_names(function["generics"]))
        callee = (callee or name) + (f"::<{explicit}>" if explicit else "")
        parameters = ", ".join(map("{}: {}".format, names, types))
        pin = printer.function(name, parameters, result, f"{callee}({', '.join(names)})")
        return f"const {pin}" if function["header"]["is_const"] else pin

    def fields(self, path: str, item: Json, printer: Printer) -> Iterator[str]:
        own = path + printer.arguments()
        kind, shape = tagged(item["inner"]["struct"]["kind"])
        if kind == "plain":
            numbers, has_private = shape["fields"], shape["has_stripped_fields"]
        else:
            numbers = [number for number in shape or [] if number is not None]
            has_private = None in (shape or [])
        fields = {it["name"]: printer.type(it["inner"]["struct_field"]) for it in self.get(numbers)}
        for name, type_ in fields.items():
            # A reference would let `Deref` hide a change of type.
            body = f"&raw const it.{name}"
            yield printer.function(f"{path}::field_{name}", f"it: &{own}", f"*const {type_}", body)
        if not has_private and "non_exhaustive" not in item["attrs"]:
            yield self.literal(path, own, fields, printer)

    def literal(self, path: str, own: str, fields: dict[str, str], printer: Printer) -> str:
        parameters = ", ".join(f"_{name}: {type_}" for name, type_ in fields.items())
        members = ", ".join(f"{name}: _{name}" for name in fields)
        return printer.function(f"{path}::literal", parameters, own, f"{path} {{ {members} }}")

    def variants(self, path: str, item: Json, printer: Printer) -> Iterator[str]:
        own, variants = path + printer.arguments(), self.get(item["inner"]["enum"]["variants"])
        for variant in variants:
            name = f"{path}::{variant['name']}"
            kind, shape = tagged(variant["inner"]["variant"]["kind"])
            fields = self.get(shape["fields"] if kind == "struct" else shape or [])
            types = {it["name"]: printer.type(it["inner"]["struct_field"]) for it in fields}
            if "non_exhaustive" in variant["attrs"]:
                raise NotImplementedError(f"{name} is not exhaustive")
            if kind == "struct":
                yield self.literal(name, own, types, printer)
            else:
                maker = f"fn({', '.join(types.values())}) -> {own}" if kind == "tuple" else own
                yield printer.function(name, "", maker, name)
        if "non_exhaustive" not in item["attrs"]:
            arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
            body = f"match it {{ {arms} => {{}} }}"
            yield printer.function(f"{path}::exhaustive", f"it: {own}", "()", body)

    def implementation(self, block: Json) -> Iterator[str]:
        trait = block["trait"]
        if block["is_synthetic"] or block["blanket_impl"]:
            return
        printer = self.printer.within(block["generics"])
        own = printer.type(block["for"])
        members = self.get(block["items"])
        if "'_" in own:
            printer, own = printer.with_lifetime("'own"), own.replace("'_", "'own")
        printer = printer.with_self(own)
        if trait is None:
            for member in members:
                name = f"{own.split('<')[0]}::{member['name']}"
                kind, inner = tagged(member["inner"])
                if kind == "function":
                    yield self.call(name, inner, printer)
                else:
                    yield "const " + printer.function(name, "", printer.type(inner["type"]), name)
        elif trait["path"].split("::")[-1] not in UNSTABLE_TRAITS:
            bound = printer.path(trait)
            name = f"{own} is {bound}"
            types = [
                f"{member['name']} = {printer.type(member['inner']['assoc_type']['type'])}"
                for member in members
                if "assoc_type" in member["inner"]
            ]
            if types:
                opening = f"{bound[:-1]}, " if bound.endswith(">") else f"{bound}<"
                bound = f"{opening}{', '.join(types)}>"
            named = [re.sub(r"&(?!')", "&'it ", it).replace("'_", "'it") for it in (own, bound)]
            if named != [own, bound]:
                printer = printer.with_lifetime("'it")
            yield printer.function(name, f"it: {named[0]}", f"impl {named[1]}", "it")

    def auto_traits(self, path: str, inner: Json, printer: Printer) -> str:
        blocks = [block["inner"]["impl"] for block in self.get(inner["impls"])]
        held = [it["trait"] for it in blocks if it["is_synthetic"] and not it["is_negative"]]
        bounds = [printer.path(trait) for trait in held if trait["path"] not in UNSTABLE_TRAITS]
        own, result = path + printer.arguments(), f"impl {' + '.join(['Sized', *bounds])}"
        return printer.function(f"{path}::auto_traits", f"it: {own}", result, "it")

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """A host's own implementation, and its calls."""
        host, required = "Host" + path.split("::")[-1], []
        for member in self.get(trait["items"]):
            function = member["inner"]["function"]
            printer = self.printer.with_self(host)
            yield self.call(f"{path}::{member['name']}", function, printer)
            if not function["has_body"]:
                printer = printer.within(function["generics"])
                inputs: list[Any] = function["sig"]["inputs"]
                parameters = ", ".join(f"{name}: {printer.type(type_)}" for name, type_ in inputs)
                result = printer.type(function["sig"]["output"] or {"tuple": []})
                required.append(printer.function(member["name"], parameters, result, "loop {}"))
        yield f"struct {host}; impl {path} for {host} {{ {' '.join(required)} }}"
        bounds = self.printer.bounds(trait["bounds"]) or "Sized"
        yield self.printer.function(f"{path}::bounds", f"it: impl {path}", f"impl {bounds}", "it")
        if trait["is_dyn_compatible"]:
            yield self.printer.function(f"{path}::object", f"it: &{host}", f"&dyn {path}", "it")


def main(output: Path) -> None:
    always = dict.fromkeys(Api(rustdoc("")).pins())
    lines = ["//! Written by `generate.py`, and frozen.", "", *always]
    for feature in FEATURES:
        added = dict.fromkeys(pin for pin in Api(rustdoc(feature)).pins() if pin not in always)
        lines += ["", f'#[cfg(feature = "{feature}")]', f"mod {feature} {{", *added, "}"]
    with output.open("x") as file:
        file.write("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

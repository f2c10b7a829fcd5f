"""The two JSON formats: dimod's serialized binary quadratic model, and bqpjson."""

import json
import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from solver.arrays import Floats, Integers
from solver.errors import Refusal
from solver.formats.errors import FormatError, Limits, quoted
from solver.formats.listing import Listing
from solver.problem.parts import Terms

_STRING_OR_CONSTANT = re.compile(r'"(?:[^"\\]|\\.)*+"|(NaN|-?Infinity)')


def read(text: str, limits: Limits) -> Listing:
    # A term of bqpjson, the wordier format, has three commas.
    if (values := text.count(",")) > 4 * limits.terms + 10_000:
        raise FormatError(f"{values:,} values are too many for the limit of {limits.bonds:,} bonds")
    try:
        document = _parse(text)
        if isinstance(document, dict) and "variable_ids" in document:
            return _read_bqpjson(document, limits)
        if isinstance(document, dict) and "variable_labels" in document:
            return _read_dimod(document, limits)
    except RecursionError:
        raise FormatError("the JSON is nested too deeply to be a model") from None
    except _NotFinite as error:
        constants = (match for match in _STRING_OR_CONSTANT.finditer(text) if match[1])
        line = next((text.count("\n", 0, match.start()) + 1 for match in constants), None)
        raise FormatError(error.cause, line) from None
    if isinstance(document, dict) and "nodes" in document:
        raise FormatError(
            "this is a graph as node-link JSON, which is not read: "
            "load it with networkx.node_link_graph, and save it with write_graphml"
        )
    raise FormatError(
        "this JSON is neither a dimod model (it has no 'variable_labels') nor bqpjson (no 'variable_ids'). "
        "Save a table as CSV, with the columns source, target and weight"
    )


class _NotFinite(FormatError):
    """The file holds a number that is not finite."""


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "ends early: the file seems truncated" if ended else f"is not valid: {error.msg}"
        raise FormatError(f"the JSON {cause} (column {error.colno})", error.lineno) from None
    except FormatError:
        raise
    except ValueError:
        raise FormatError("the JSON holds a number with thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        twice = next(key for key, value in pairs if found.pop(key, found) is found)
        raise FormatError(f"the key {quoted(twice)} stands twice in one object")
    return found


def _read_dimod(document: dict[str, Any], limits: Limits) -> Listing:
    version = document.get("version")
    schema = version.get("bqm_schema") if isinstance(version, dict) else None
    if not isinstance(schema, str) or schema.partition(".")[0] not in ("2", "3"):
        raise FormatError(f"bqm_schema must be version 2 or 3, not {quoted(schema)}")
    if document.get("use_bytes"):
        raise FormatError("the model was saved with use_bytes=True, which JSON cannot hold")
    convention = _choice(document, "variable_type", {"spin": "ocean", "binary": "qubo"})
    labels = _labels(document, "variable_labels", limits)
    weight = _numbers(_list(document, "quadratic_biases"), "quadratic_biases[{}]")
    lengths = {"linear_biases": len(labels), "quadratic_head": len(weight), "quadratic_tail": len(weight)}
    for key, length in lengths.items():
        if len(_list(document, key)) != length:
            raise FormatError(f"{key} must hold {length:,} values, not {len(document[key]):,}")
    for key, length in (("num_variables", len(labels)), ("num_interactions", len(weight))):
        if document.get(key, length) != length:
            raise FormatError(f"{key} is {quoted(document[key])}, but the model holds {length:,}")
    site = {index: index for index in range(len(labels))}
    first, second = (
        _sites(document[key], site, key + "[{}]") for key in ("quadratic_head", "quadratic_tail")
    )
    linear = _numbers(document["linear_biases"], "linear_biases[{}]")
    bonds = Terms(first, second, weight, labels, _number(document, "offset"))
    return Listing(
        _with_linear(bonds, np.arange(len(labels)), linear), "dimod JSON", convention, declared=True
    )


def _read_bqpjson(document: dict[str, Any], limits: Limits) -> Listing:
    convention = _choice(document, "variable_domain", {"spin": "ocean", "boolean": "qubo"})
    labels = _labels(document, "variable_ids", limits)
    site = {label: index for index, label in enumerate(labels)}
    scale = _number(document, "scale")
    if scale < 0:
        raise FormatError(f"scale cannot be negative, not {scale:g}")

    def column(key: str, name: str) -> list[Any]:
        return [term.get(name) if isinstance(term, dict) else None for term in _list(document, key)]

    first, second, sites = (
        _sites(column(key, name), site, f"{key}[{{}}].{name}")
        for key, name in (
            ("quadratic_terms", "id_tail"),
            ("quadratic_terms", "id_head"),
            ("linear_terms", "id"),
        )
    )
    weight, linear = (
        _numbers(column(key, "coeff"), key + "[{}].coeff") for key in ("quadratic_terms", "linear_terms")
    )
    with np.errstate(over="ignore"):
        bonds = Terms(first, second, scale * weight, labels, scale * _number(document, "offset"))
        return Listing(_with_linear(bonds, sites, scale * linear), "bqpjson", convention, declared=True)


def _with_linear(bonds: Terms, sites: Integers, linear: Floats) -> Terms:
    for term in np.flatnonzero(bonds.first == bonds.second)[:1]:
        raise FormatError(f"quadratic term {term} joins {quoted(bonds.labels[bonds.first[term]])} to itself")
    return bonds._replace(
        first=np.concatenate([sites, bonds.first]),
        second=np.concatenate([sites, bonds.second]),
        weight=np.concatenate([linear, bonds.weight]),
    )


def _member(document: dict[str, Any], key: str) -> Any:
    if key not in document:
        raise FormatError(f"the key {key!r} is missing")
    return document[key]


def _list(document: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(_member(document, key), list):
        raise FormatError(f"{key} must be a list, not {quoted(document[key])}")
    return document[key]


def _choice(document: dict[str, Any], key: str, meanings: dict[str, str]) -> str:
    value = _member(document, key)
    if not isinstance(value, str) or value.lower() not in meanings:
        raise FormatError(f"{key} must be {' or '.join(meanings)}, not {quoted(value)}")
    return meanings[value.lower()]


def _number(document: dict[str, Any], key: str) -> float:
    return float(_numbers([_member(document, key)], key)[0])


def _numbers(values: list[Any], place: str) -> Floats:
    for index, value in enumerate(values):
        if type(value) not in (int, float):
            raise FormatError(f"{place.format(index)} must be a number, not {quoted(value)}")
        if not -1e308 < value < 1e308:
            raise _NotFinite(f"{place.format(index)} is {quoted(value)}, not a finite number")
    return np.array(values, dtype=np.float64)


def _sites(values: list[Any], site: dict[Any, int], place: str) -> Integers:
    sites = [site.get(value, -1) if type(value) in (int, float, str) else -1 for value in values]
    if -1 in sites:
        index = sites.index(-1)
        raise FormatError(
            f"{place.format(index)} is {quoted(values[index])}, which is not one of the variables"
        )
    return np.array(sites, dtype=np.int64)


def _labels(document: dict[str, Any], key: str, limits: Limits) -> Sequence[Hashable]:
    def label(value: Any, depth: int = 0) -> Hashable:
        if isinstance(value, dict) or depth > 20 or (isinstance(value, float) and not math.isfinite(value)):
            raise FormatError(f"{key} holds {quoted(value)}, which cannot name a variable")
        if isinstance(value, float) and value.is_integer():
            return int(value)
        return tuple(label(part, depth + 1) for part in value) if isinstance(value, list) else value

    limits.check(spins=len(_list(document, key)))
    labels: dict[Hashable, None] = {}
    for name in map(label, document[key]):
        if name in labels:
            raise FormatError(f"{key} holds {quoted(name)} twice")
        labels[name] = None
    return list(labels)


def format_dimod(terms: Terms) -> str:
    """From the terms of `to_terms`, in the ocean convention."""
    size = len(terms.labels)
    document = {
        "type": "BinaryQuadraticModel",
        "version": {"bqm_schema": "3.0.0"},
        "use_bytes": False,
        "index_type": "int32",
        "bias_type": "float64",
        "num_variables": size,
        "num_interactions": len(terms.weight) - size,
        "variable_labels": list(terms.labels),
        "variable_type": "SPIN",
        "offset": terms.constant,
        "info": {},
        "linear_biases": terms.weight[:size].tolist(),
        "quadratic_biases": terms.weight[size:].tolist(),
        "quadratic_head": terms.first[size:].tolist(),
        "quadratic_tail": terms.second[size:].tolist(),
    }
    return json.dumps(document, default=_plain_label) + "\n"


def _plain_label(label: object) -> object:
    if isinstance(label, np.generic):
        return label.item()
    raise Refusal(f"JSON can hold labels that are numbers, text or tuples of these, not {label!r}")


def format_bqpjson(terms: Terms, numbers: Integers) -> str:
    rows = list(
        zip(numbers[terms.first].tolist(), numbers[terms.second].tolist(), terms.weight.tolist(), strict=True)
    )
    document = {
        "version": "1.0.0",
        "id": 0,
        "metadata": {},
        "variable_ids": numbers.tolist(),
        "variable_domain": "spin",
        "scale": 1.0,
        "offset": terms.constant,
        "linear_terms": [
            {"id": one, "coeff": weight} for one, other, weight in rows if one == other and weight
        ],
        "quadratic_terms": [
            {"id_tail": one, "id_head": other, "coeff": weight} for one, other, weight in rows if one != other
        ],
    }
    return json.dumps(document) + "\n"

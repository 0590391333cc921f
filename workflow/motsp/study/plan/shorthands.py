"""The config's shorthands, written out: the sample sheet, grids of settings, and the ranking."""

import copy
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.phase2.checks import check_known
from motsp.study.plan.config import Section, check_config, config_key, entries, present
from motsp.study.plan.experiments import OWN_START

RANKING = "ranking"  # The name of its section, and of the protocol, table and target that it makes.

_NAME_COLUMN = "instance"
_ITEM_SEPARATOR = ";"
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_PATH_COLUMNS = ("files", "visits", "map")
_LONGEST_NAME = 80
# A config that has its own entry called ranking in one of these keeps it.
_NAMESPACES = ("tables", "figures", "targets", "protocols")


def written_out(config: Section, schema: Section, locate: Callable[[str], str]) -> Section:
    """Check a config against its schema, and give a copy of it that has no shorthands."""
    check_config(config, schema)
    config = copy.deepcopy(config)
    sampled: dict[str, Section] = {}
    if path := config.get("samples"):
        with config_key("samples"):
            sampled = read_sample_sheet(Path(locate(path)), schema)
    for name, row in sampled.items():  # An entry of the config adds to its row, or removes it.
        own = config["instances"].get(name, {})
        config["instances"][name] = None if own is None else _merged(row, own)
    _add_ranking(config)
    variants = _expand_grids(config)
    for name, table in present(config["tables"]).items():
        if "rows" not in table:
            with config_key(*([RANKING] if table.get("ranked") else ["tables", name])):
                _fill_in(table, [key for key in sampled if config["instances"][key]], variants)
    if "methods" in config["benchmark"]:
        config["benchmark"]["methods"] = _each_variant(config["benchmark"]["methods"], variants)
    return config


def read_sample_sheet(path: Path, schema: Section) -> dict[str, Section]:
    """Read an instance from each row. The columns are the keys of an instance and of its trip."""
    keys = schema["$defs"]["instance"]["properties"]
    trip_keys = schema["$defs"]["trip"]["properties"]
    columns = {key: kind for key, kind in (keys | trip_keys).items() if key != "trip"}
    instances: dict[str, Section] = {}
    for line, cells in _rows(path, [_NAME_COLUMN, *columns]):
        try:
            name = cells.pop(_NAME_COLUMN, "")
            if name in instances:
                raise InputError(f"the instance {name} is listed twice")
            values = {key: _value(text, columns[key], schema) for key, text in cells.items()}
            for key in values.keys() & _PATH_COLUMNS:
                values[key] = _beside(path, values[key])
            trip = {key: values.pop(key) for key in trip_keys if key in values}
            instances[name] = values | ({"trip": trip} if trip else {})
            check_config({"instances": {name: instances[name]}}, schema | {"required": []})
        except InputError as error:
            cause = re.sub(r"^config key instances(: |\.[^:]*\.(?=\w+[:\[]))", "", str(error))
            raise InputError(f"{path}, line {line}: {cause}") from None
    return instances


def _rows(path: Path, known: list[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each row's line, and its filled cells by their headings."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{path}: save the sheet as CSV or TSV in UTF-8") from None
    lines = ["\n" if line.startswith("#") else line for line in io.StringIO(text)]
    first = next((line for line in lines if line.strip()), "")
    reader = csv.reader(lines, delimiter=max("\t,;", key=first.count), strict=True)
    headings: list[str] = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if not any(cells):
                continue
            if not headings:
                headings = [cell.lower() for cell in cells]
                check_known("column", named := list(filter(None, headings)), known)
                if _NAME_COLUMN not in named or len(set(named)) < len(named):
                    raise InputError(f"the sheet needs a column {_NAME_COLUMN}, and none twice")
                continue
            filled = {key: cell for key, cell in zip(headings, cells, strict=False) if cell}
            if "" in filled or any(cells[len(headings) :]):
                raise InputError("a cell has no heading")
            yield reader.line_num, filled
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    if not headings:
        raise InputError(f"{path}: the sheet is empty")


def _value(text: str, kind: Section, schema: Section) -> Any:
    """Read a cell as the type that the schema gives its key. The schema then refuses a misfit."""
    if "$ref" in kind:
        kind = schema["$defs"][kind["$ref"].rpartition("/")[2]] | kind
    types = kind.get("type", [])
    types = [types] if isinstance(types, str) else types
    items = [item.strip() for item in text.split(_ITEM_SEPARATOR) if item.strip()]
    if "boolean" in types:
        return _TRUTHS.get(text.lower(), text)
    if "object" in types:
        pairs = [[part.strip() for part in item.partition("=")[::2]] for item in items]
        others = kind.get("additionalProperties") or {}
        return {k: _value(v, kind.get("properties", {}).get(k, others), schema) for k, v in pairs}
    if "array" in types and (len(items) > 1 or "string" not in types):
        return [_value(item, kind.get("items", {}), schema) for item in items]
    # A city is found by its name first, and then by its number, so it may stay text.
    if "number" in types or ("integer" in types and "string" not in types):
        if re.fullmatch(r"[+-]?[0-9]+(\.0*)?", text):  # pandas writes 40.0 beside an empty cell.
            return int(text.partition(".")[0])
        if re.fullmatch(r"[+-]?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?", text):
            return float(text)
    return text


def _beside(sheet: Path, given: Any) -> Any:
    """A path that the working folder lacks may be relative to the sheet."""
    if isinstance(given, list):
        return [_beside(sheet, each) for each in given]
    near = sheet.parent / given
    return str(near) if not Path(given).exists() and near.exists() else given


def _merged(below: Section, above: Section) -> Section:
    both = [key for key in below if isinstance(below[key], dict) and above.get(key)]
    return below | above | {key: below[key] | above[key] for key in both}


def _add_ranking(config: Section) -> None:
    """A ranking is a table under one budget, and a target that ranks the table's rows."""
    section = present(config.get(RANKING))
    if not section or any(RANKING in (config.get(key) or {}) for key in _NAMESPACES):
        return
    effort = {key: section.get(key, config[key]) for key in ("budget", "runs")}
    indicator = section.get("indicator", "h")
    table: Section = {
        "title": section.get("title", "The runs of the ranking"),
        "metrics": list(dict.fromkeys([indicator, "pe", "seconds"])),
        "tests": [indicator],
        "protocol": RANKING,
        "in_all": False,
        "ranked": indicator,
        **{key: section[key] for key in ("instances", "algorithms", "anytime") if key in section},
    }
    target = {"tables": [RANKING], "judge": "ranks"}
    for key, entry in (("protocols", effort), ("tables", table), ("targets", target)):
        config[key] = (config.get(key) or {}) | {RANKING: entry}


def _expand_grids(config: Section) -> dict[str, list[str]]:
    """Replace each entry that has a grid by its variants, and give their names."""
    variants: dict[str, list[str]] = {}
    for name, entry in entries(config, "algorithms").items():
        if grid := present(entry.pop("grid", None)):
            del config["algorithms"][name]
            variants[name] = []
            entry = entry if "command" in entry else {"base": name} | entry
            for values in product(*grid.values()):
                variant = "-".join([name, *map(_as_word, values)])
                if variant in config["algorithms"] or len(variant) > _LONGEST_NAME:
                    with config_key("algorithms", name, "grid"):
                        raise InputError(f"the name {variant} is taken or too long")
                settings = entry.get("settings", {}) | dict(zip(grid, values, strict=True))
                config["algorithms"][variant] = entry | {"settings": settings}
                variants[name].append(variant)
    return variants


def _as_word(value: Any) -> str:
    """
    >>> [_as_word(value) for value in (0.5, True, None, ["1INS", "2EXC"], "a b/c")]
    ['0.5', 'true', 'null', '1INS+2EXC', 'a_b_c']
    """
    if isinstance(value, list):
        return "+".join(map(_as_word, value))
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return re.sub(r"[^\w.+-]", "_", str(value))


def _fill_in(table: Section, sampled: list[str], variants: dict[str, list[str]]) -> None:
    table["algorithms"] = _each_variant(table["algorithms"], variants)
    if not table.get("instances"):
        if not sampled:
            raise InputError("give its instances, or name a sample sheet under samples")
        table["instances"] = sampled
    if not table.get("starts"):
        # No phase 1 is run for such a table, so its own runs give its reference points.
        table |= {"starts": [OWN_START], "scaled_by_runs": True}
        table["metrics"] = table.get("metrics") or ["h", "r", "pe", "seconds"]


def _each_variant(names: list[str], variants: dict[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(each for name in names for each in variants.get(name, [name])))

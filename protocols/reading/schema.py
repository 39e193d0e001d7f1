"""The JSON Schema of protocol files, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from protocols.blocks.base import Block
from protocols.structure.groups import Group
from protocols.structure.model import Protocol
from protocols.structure.registry import GROUP, block_types


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> dict[str, Any]:
    """The schema, with the block types of installed plug-ins. It checks keys and values only."""
    types: dict[str, Any] = {**block_types(), GROUP: Group}
    references, whole = models_json_schema(
        [(model, "validation") for model in (Protocol, Block, *types.values())],
        schema_generator=_Untitled,
    )
    definitions = whole["$defs"]

    def name_of(model: Any) -> str:
        return str(references[model, "validation"]["$ref"].rpartition("/")[2])

    common = definitions[name_of(Block)]["properties"]
    for model in types.values():
        block = definitions[name_of(model)]
        # A group may supply these.
        block["required"] = [k for k in block["required"] if k not in ("phase", "level")]
        for key, field in block["properties"].items():
            if key in common:
                field.setdefault("description", common[key]["description"])
    definitions[name_of(Block)] = {
        "type": "object",
        "required": ["type"],
        "properties": {"type": {"description": "The kind of block.", "enum": sorted(types)}},
        "allOf": [
            {
                "if": {"required": ["type"], "properties": {"type": {"const": name}}},
                "then": references[model, "validation"],
            }
            for name, model in sorted(types.items())
        ],
    }
    for holder in (Protocol, Group):
        definitions[name_of(holder)]["properties"]["blocks"]["items"] = references[
            Block, "validation"
        ]
    protocol = definitions.pop(name_of(Protocol))
    heading = {"$schema": GenerateJsonSchema.schema_dialect, "title": "StressLab protocol"}
    return _lenient(heading | protocol | heading | {"$defs": definitions})


def _lenient(schema: Any) -> Any:
    """A number is read as text wherever text is wanted, as in `level: 2`."""
    if isinstance(schema, list):
        return [_lenient(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") == "string" and not schema.keys() & {"enum", "const"}:
        return schema | {"type": ["string", "number"]}
    return {key: _lenient(item) for key, item in schema.items()}

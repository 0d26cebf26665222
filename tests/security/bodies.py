"""The least that a route takes as well formed, so that a request gets as far as the check of access."""

from lxml import html

_BY_FORMAT = {
    "date": "2030-01-07",
    "date-time": "2030-01-07T10:00:00Z",
    "duration": "10:00:00",
    "time": "10:00:00",
}
_BY_INPUT = {"date": "2030-01-07", "time": "10:00"}


def json_for(schema, spec, words, name=""):
    if reference := schema.get("$ref"):
        return json_for(spec["components"]["schemas"][reference.rpartition("/")[2]], spec, words, name)
    if choices := schema.get("oneOf") or schema.get("enum"):
        return json_for(choices[0], spec, words, name) if "oneOf" in schema else choices[0]
    match schema.get("type"):
        case "object":
            return {
                key: json_for(schema["properties"][key], spec, words, key)
                for key in schema.get("properties", ())
                if key in (*schema.get("required", ()), "account")
            }
        case "array":
            return [json_for(schema["items"], spec, words, name)] if schema.get("items") else []
        case "string":
            return (
                "QQ=="
                if name == "content"
                else _BY_FORMAT.get(schema.get("format")) or str(words.get(name, 1))
            )
    return {"boolean": True}.get(schema.get("type"), 1)


def form_for(page, words):
    """The fields and the files of a page's forms."""
    fields, files = {}, {}
    for control in html.fromstring(page).xpath("//main//*[@name]"):
        name, kind = control.get("name"), control.get("type")
        options = [one for one in control.xpath("option/@value") if one]
        if kind == "file":
            files[name] = ("paper.txt", b"A paper")
        elif value := control.get("value") or (
            control.get("required") is not None
            and (words.get(name) or [*options, _BY_INPUT.get(kind, "1")][0])
        ):
            fields.setdefault(name, str(value))
    return {name: value for name, value in fields.items() if not name.startswith("_")}, files or None

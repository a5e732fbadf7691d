"""Imports an OBJ with the Blinn-Phong values of its MTL, which Blender's importer discards."""

import re
import tempfile
from pathlib import Path
from typing import Any

import bpy
from bpy_extras.io_utils import ImportHelper

from ..engine.export.notes import Notes
from . import mtl
from .building import add_node, new_material

_MATERIAL_LINE = re.compile(
    r"^[ \t]*(mtllib|usemtl)\b[ \t]*(.*?)[ \t]*$", re.IGNORECASE | re.MULTILINE
)


class GLINTRAY_OT_import_obj(bpy.types.Operator, ImportHelper):  # type: ignore[misc]
    """Import an OBJ file with the Ka, Kd, Ks, Ns, Ke, d, Ni, illum and map_Kd of its MTL file"""

    bl_idname = "glintray.import_obj"
    bl_label = "Import OBJ for Glintray"
    bl_options = {"REGISTER", "UNDO"}

    filter_glob: bpy.props.StringProperty(default="*.obj", options={"HIDDEN"})

    def execute(self: Any, context: Any) -> set[Any]:
        try:
            warnings = import_obj(Path(bpy.path.abspath(self.filepath)))
        except (OSError, ValueError) as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        for warning in warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}


def import_obj(path: Path) -> list[str]:
    """Returns the warnings. If a file cannot be read, nothing is imported."""
    text, notes = re.sub(r"\r\n?", "\n", mtl.decode(path.read_bytes())), Notes()
    if not re.search(r"^\s*v\s", text, re.MULTILINE):
        raise ValueError(f"{path.name} has no vertices, so it is not an OBJ file")
    lines = [next(mtl.statements(found.group()))[1:] for found in _MATERIAL_LINE.finditer(text)]
    libraries = [rest for keyword, rest in lines if keyword.lower() == "mtllib"]
    used = list(dict.fromkeys(rest for keyword, rest in lines if keyword.lower() == "usemtl"))
    known = _read_libraries(path, libraries or [f"{path.stem}.mtl"] * bool(used), notes)

    # Blender reads the geometry from a copy whose materials have names that nothing can garble.
    stand_ins = {name: f"glintray_import_{number}" for number, name in enumerate(used)}

    def rename(found: re.Match[str]) -> str:
        _, keyword, rest = next(mtl.statements(found.group()))
        return f"usemtl {stand_ins[rest]}" if keyword.lower() == "usemtl" else ""

    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{path.stem}.obj")
        copy.write_text(_MATERIAL_LINE.sub(rename, text), encoding="utf-8")
        bpy.ops.wm.obj_import(filepath=str(copy))
    for name, stand_in in stand_ins.items():
        if (imported := bpy.data.materials.get(stand_in)) is not None:
            alike = [each for key, each in known.items() if key.casefold() == name.casefold()]
            if not alike:
                notes.add(f'"{name}"', "A material that is in no MTL file is plain grey")
            stated, folder_of = known.get(name) or (alike or [({}, path.parent)])[0]
            imported.user_remap(_build_material(name, stated, folder_of, notes))
            bpy.data.materials.remove(imported)
    return notes.messages()


def _read_libraries(
    obj: Path, names: list[str], notes: Notes
) -> dict[str, tuple[dict[str, Any], Path]]:
    """By material, its statements and the folder of its file."""
    known = {}
    for line in names:
        # One name with spaces in it, or several names.
        for name in [line] if _find(obj.parent, line) else re.split(r"(?i)(?<=\.mtl)\s+", line):
            if (path := _find(obj.parent, name)) is None:
                notes.add(name, "Missing MTL file")
                continue
            try:
                materials = mtl.parse(mtl.decode(path.read_bytes()))
            except mtl.MtlError as error:
                raise mtl.MtlError(f"{path.name}, {error}") from None
            for material in materials:
                known[material.name] = material.stated, path.parent
                for keyword in material.ignored:
                    notes.add(keyword, f"Statements in {path.name} that are not used")
    return known


def _find(folder: Path, written: str) -> Path | None:
    """As written, in any letter case, or else by its bare name: it may be from another machine."""
    written = written.strip('"').replace("\\", "/")
    for parts in (Path(written).parts, [Path(written).name]):
        path = folder
        for part in parts:
            beside = path.iterdir() if path.is_dir() and not (path / part).exists() else ()
            path = next(
                (each for each in beside if each.name.casefold() == part.casefold()), path / part
            )
        if path.is_file():
            return path
    return None


def _build_material(name: str, stated: dict[str, Any], folder: Path, notes: Notes) -> Any:
    """Its nodes hold the colour and the texture, so other engines see them too."""
    values, material = mtl.to_glintray(stated), new_material(name)
    tree = material.node_tree
    material.diffuse_color = *values["c_d"], 1
    color: Any = values["c_d"]
    inputs: dict[Any, Any]
    if (texture := stated.get("map_kd")) is not None:
        color = _texture_nodes(tree, texture, folder, notes)
        if values.pop("c_d") != (1, 1, 1):
            inputs = {0: color, 1: stated["kd"]}
            color = add_node(tree, "VectorMath", inputs, operation="MULTIPLY")
    inputs = {
        "Base Color": color,
        "Roughness": (2 / (values["e"] + 2)) ** 0.25,
        "Alpha": values["alpha"],
    }
    inputs |= {
        "Emission Color": values["emission"],
        "Emission Strength": 1,
        "Metallic": values["k_m"],
    }
    if values["k_t"]:
        inputs |= {"Transmission Weight": values["k_t"], "IOR": values["ior"], "Roughness": 0}
    if stated.get("illum") == 0:  # Its colour, whatever the light.
        inputs["Emission Color"] = color
        values |= {"k_a": 0, "k_d": 0}
        del values["emission"]
    add_node(tree, "OutputMaterial", {"Surface": add_node(tree, "BsdfPrincipled", inputs)})
    for key, value in values.items():
        setattr(material.glintray, key, value)
    return material


def _texture_nodes(tree: Any, texture: mtl.TextureMap, folder: Path, notes: Notes) -> Any:
    if (path := _find(folder, texture.path)) is not None:
        image = bpy.data.images.load(str(path.resolve()), check_existing=True)
    else:
        notes.add(texture.path, "Missing texture")
        image = bpy.data.images.new(Path(texture.path).name, 1, 1)
        image.source, image.filepath = "FILE", str(folder / texture.path)
    options, inputs = texture.options, {}
    if options.keys() & {"o", "s"}:
        move, scale = (*options.get("o", ()), 0, 0, 0)[:3], (*options.get("s", ()), 1, 1, 1)[:3]
        uv = add_node(tree, "UVMap")
        inputs["Vector"] = add_node(tree, "Mapping", {0: uv, "Location": move, "Scale": scale})
    for option in options.keys() - {"o", "s", "clamp"}:
        notes.add(f"-{option}", "Texture options that are not used")
    extension = "EXTEND" if options.get("clamp") == "on" else "REPEAT"
    return add_node(tree, "TexImage", inputs, image=image, extension=extension)

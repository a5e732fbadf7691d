"""Makes internal_scene.blend, a still life; internal_library.blend, which it links its crate from;
and internal_scene.png, Blender Internal's picture of it. It runs in Blender 2.79.
"""

import sys
import tempfile
from pathlib import Path

import bpy

here = Path(__file__).resolve().parent
sys.path.insert(0, str(here))
from make_internal_textures import add, add_image, assign, keep, set_values  # noqa: E402


def material(name, color, kind=None, texture=None, slot=None, **values):
    made = assign(bpy.data.materials.new(name), dict(values, diffuse_color=color))
    if kind:
        own = assign(made.texture_slots.add(), dict({"texture_coords": "ORCO"}, **(slot or {})))
        own.texture = set_values(bpy.data.textures.new(name, kind), texture or {})
    return made


def shape(add_primitive, surface, is_smooth=False, **options):
    add_primitive(**options)
    item = assign(bpy.context.object, {"name": surface.name})
    item.data.materials.append(surface)
    if is_smooth:
        bpy.ops.object.shade_smooth()
    return item


def start():
    bpy.ops.wm.read_factory_settings()
    for kind in (bpy.data.objects, bpy.data.materials, bpy.data.lamps):
        for datablock in list(kind):
            kind.remove(datablock, do_unlink=True)
    return bpy.context.scene


def make_library(folder):
    start()
    add_image("opaque", folder, False)
    paint = material("Crate", (1, 1, 1), "IMAGE", {"image": "opaque"}, {"mapping": "CUBE"})
    crate = shape(bpy.ops.mesh.primitive_cube_add, paint, radius=0.6, location=(0, 0, 0.6))
    group = bpy.data.groups.new("Crate")
    group.objects.link(crate)
    bpy.data.libraries.write(folder + "/internal_library.blend", {group})


def add_things(scene, folder):
    meshes = bpy.ops.mesh
    grain = {"color": (0.2, 0.07, 0.02), "scale": (5, 0.6, 1)}
    rings = {"wood_type": "BANDNOISE", "noise_basis_2": "SAW", "turbulence": 1.5}
    table = material("Table", (0.4, 0.17, 0.05), "WOOD", rings, grain, specular_intensity=0.1)
    assign(table.raytrace_mirror, {"use": True, "reflect_factor": 0.15})
    shape(meshes.primitive_plane_add, table, radius=4)
    veins = {"marble_type": "SHARP", "turbulence": 3}
    stone = material("Marble", (0.1, 0.25, 0.2), "MARBLE", veins, {"color": (0.8, 0.8, 0.7)})
    ball = shape(meshes.primitive_cube_add, stone, True, radius=0.8, location=(-2, -0.4, 0.7))
    ball.modifiers.new("Subsurf", "SUBSURF").render_levels = 3
    toon = material("Toon", (0.9, 0.35, 0.05), diffuse_shader="TOON", specular_shader="TOON")
    head = shape(
        meshes.primitive_monkey_add, toon, True, location=(0, 0.3, 1), rotation=(0, 0, 0.3)
    )
    head.modifiers.new("Subsurf", "SUBSURF").render_levels = 1
    fade = {"color": (0.9, 0.8, 0.1)}
    brass = material("Ring", (0.7, 0.05, 0.05), "BLEND", None, fade, specular_shader="WARDISO")
    ring = shape(
        bpy.ops.curve.primitive_bezier_circle_add, brass, radius=0.5, location=(1, -1.8, 0.15)
    )
    assign(ring.data, {"bevel_depth": 0.15, "bevel_resolution": 3, "fill_mode": "FULL"})
    green = material("Grass", (0.2, 0.6, 0.1))
    strands = {"use_blender_units": True, "root_size": 0.05, "tip_size": 0.01}
    assign(green.strand, dict(strands, use_tangent_shading=False))
    tuft = shape(meshes.primitive_plane_add, green, radius=0.3, location=(-0.7, -1.9, 0.01))
    bpy.ops.object.particle_system_add()
    assign(tuft.particle_systems[0].settings, {"type": "HAIR", "count": 60, "hair_length": 0.5})
    with bpy.data.libraries.load(folder + "/internal_library.blend", link=True) as (_, linked):
        linked.groups = ["Crate"]
    crate = assign(add(scene, None, (2.2, 0.2, 0)), {"rotation_euler": (0, 0, 0.6)})
    assign(crate, {"dupli_type": "GROUP", "dupli_group": linked.groups[0]})
    crate.layers = [index == 1 for index in range(20)]
    scene.layers[1] = scene.render.layers[0].layers_exclude[1] = True


def main(folder):
    make_library(folder)
    scene = start()
    add_things(scene, folder)
    key = assign(bpy.data.lamps.new("Key", "SPOT"), {"energy": 2.4, "spot_blend": 0.5})
    add(scene, assign(key, {"shadow_method": "RAY_SHADOW"}), (4, -5, 7), (-4, 5, -7))
    fill = assign(bpy.data.lamps.new("Fill", "HEMI"), {"energy": 0.35, "color": (0.8, 0.9, 1)})
    add(scene, fill, (0, 0, 8), (1, 1, -2))
    lens = assign(bpy.data.cameras.new("Lens"), {"lens": 40})
    scene.camera = add(scene, lens, (0.3, -8, 3.2), (-0.25, 8, -2.7))
    sky = {"use_sky_blend": True, "horizon_color": (0.6, 0.5, 0.4), "zenith_color": (0.1, 0.2, 0.5)}
    assign(scene.world, sky)
    size = {"resolution_x": 240, "resolution_y": 136, "resolution_percentage": 100}
    assign(
        scene.render, dict(size, dither_intensity=0, use_stamp_filename=False, use_stamp_date=False)
    )
    bpy.ops.render.render()
    bpy.data.images["Render Result"].save_render(str(here / "internal_scene.png"), scene)
    bpy.data.libraries[0].filepath = "//internal_library.blend"
    bpy.ops.wm.save_as_mainfile(filepath=folder + "/internal_scene.blend", relative_remap=False)
    keep(folder, "internal_scene.blend")
    keep(folder, "internal_library.blend")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(temporary)

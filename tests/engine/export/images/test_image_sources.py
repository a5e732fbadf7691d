"""Image sequences, movies and UDIM tiles, beside Cycles."""

import bpy
import numpy as np
import pytest
import staging as s
from numpy.testing import assert_allclose
from PIL import Image


def write(path, number):
    texels = np.full((16, 16, 3), (40 * number, 250 - 40 * number, 90), np.uint8)
    texels[:8, :8] -= 15
    Image.fromarray(texels).save(path)


def load(path, source):
    return s.assign(bpy.data.images.load(str(path)), {"source": source})


@pytest.fixture
def sequence(scene, tmp_path):
    s.resize(16, 16), s.top_camera()
    for number in range(1, 6):
        write(tmp_path / f"größe_{number:04}.png", number)
    return load(tmp_path / "größe_0001.png", "SEQUENCE")


@pytest.fixture
def movie(sequence, tmp_path):
    if not bpy.app.build_options.codec_ffmpeg:
        pytest.skip("This Blender has no video codecs")
    film = bpy.data.scenes.new("Film")
    editor = film.sequence_editor_create()
    strips = editor.strips if hasattr(editor, "strips") else editor.sequences
    strip = strips.new_image("Frames", sequence.filepath, 1, 1)
    for number in range(2, 6):
        strip.elements.append(f"größe_{number:04}.png")
    film.frame_end, film.view_settings.view_transform = 5, "Standard"
    film.render.resolution_x = film.render.resolution_y = 16
    if hasattr(film.render.image_settings, "media_type"):
        film.render.image_settings.media_type = "VIDEO"
    film.render.image_settings.file_format = "FFMPEG"
    s.assign(film.render.ffmpeg, {"format": "MKV", "codec": "FFV1"})
    film.render.filepath = str(tmp_path / "film.mkv")
    bpy.ops.render.render(animation=True, scene=film.name)
    return load(film.render.filepath, "MOVIE")


def playing(image, kind="TexImage", **timing):
    def build(n):
        node = n(kind, image=image, interpolation="Closest")
        s.assign(node.image_user, {"frame_duration": 5} | timing)
        return node

    return build


def in_group(build):
    tree = bpy.data.node_groups.new("Group", "ShaderNodeTree")
    tree.interface.new_socket("Out", in_out="OUTPUT", socket_type="NodeSocketColor")
    inner = build(lambda *args, **values: s.node(tree, *args, **values))
    s.node(tree, "NodeGroupOutput", {0: inner})
    return lambda n: n("Group", node_tree=tree)


def assert_like_cycles():
    ours = s.render(samples=1)
    assert not s.warnings()
    assert_allclose(ours, s.render_cycles(1, centres=True).clip(0), atol=2e-3)
    return ours


@pytest.mark.parametrize("source", ["sequence", "movie"])
def test_each_node_has_its_own_timing(scene, source, request):
    image = request.getfixturevalue(source)
    builds = [
        playing(image),
        playing(image, frame_offset=2, frame_duration=3),
        playing(image, frame_start=4, frame_duration=3, use_cyclic=True),
        in_group(playing(image, frame_start=2, frame_offset=1, frame_duration=4)),
    ]
    for number, build in enumerate(builds):
        s.plane(s.shader(build), size=1, location=(number % 2 - 0.5, number // 2 - 0.5, 0))
    before, pictures = (image.filepath, image.source, image.is_dirty), set()
    for frame in (1, 2, 4, 9):
        scene.frame_set(frame)
        pictures.add(assert_like_cycles().tobytes())
    assert len(pictures) == 4
    assert (image.filepath, image.source, image.is_dirty) == before
    assert not [each for each in bpy.data.images if each.source == "FILE"]


@pytest.mark.parametrize("is_persistent", [False, True])
def test_an_animation_follows_the_frame_in_materials_and_worlds(
    scene, sequence, is_persistent, tmp_path
):
    s.plane(s.shader(playing(sequence)), size=1)
    s.world(playing(sequence, "TexEnvironment", frame_offset=1))
    scene.frame_end, scene.render.use_persistent_data = 3, is_persistent
    s.render(samples=1)  # It also chooses the file format.
    scene.render.filepath = str(tmp_path / "out_#")
    bpy.ops.render.render(animation=True)
    for frame in (1, 2, 3):
        red = s.read_exr(tmp_path / f"out_{frame}.exr")["R"]
        expected = ((40 * np.array([frame, frame + 1]) / 255 + 0.055) / 1.055) ** 2.4
        assert_allclose([red[5, 10], red[0, 0]], expected, atol=1e-5)


def test_a_sequence_keeps_its_colour_space_and_relative_path(scene, sequence, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "file.blend"))
    sequence.filepath, sequence.colorspace_settings.name = "//größe_0004.png", "Display P3"
    s.plane(s.shader(playing(sequence)), size=2)
    assert_like_cycles()


def test_a_movie_can_be_deinterlaced(scene, movie):
    s.plane(s.shader(playing(movie)), size=2)
    interlaced = s.render(samples=1)
    movie.use_deinterlace = True
    assert (assert_like_cycles() != interlaced).any()


def test_a_missing_frame_is_named(scene, sequence):
    s.plane(s.shader(playing(sequence, frame_offset=5)))
    assert_allclose(s.render()[0, 0], (1, 0, 1, 1), atol=1e-6)
    assert 'Missing file "größe_0006.png", drawn magenta: image' in s.warnings()


def tiled(folder, names):
    for number, name in enumerate(names, 1):
        write(folder / f"tile.{name}.png", number)
    image = load(folder / f"tile.{names[0]}.png", "TILED")
    image.reload()
    assert len(image.tiles) == len(names)

    def build(n):
        uv = n("Mapping", {0: n("TexCoord").outputs["UV"], 1: (-2, -1, 0), 3: (8, 4, 1)})
        return n("TexImage", {0: uv}, image=image, interpolation="Closest")

    s.resize(24, 24), s.top_camera(), s.plane(s.shader(build), size=2)
    return image


@pytest.mark.parametrize("is_packed", [False, True])
@pytest.mark.parametrize("names", [("1002", "1003", "1011"), ("u1_v1", "u2_v1", "u3_v2")])
def test_udim_tiles(scene, tmp_path, names, is_packed):
    image = tiled(tmp_path, names)
    image.tiles.active_index = 1
    if is_packed:
        image.pack()
        for path in tmp_path.glob("*.png"):
            path.unlink()
    assert len(np.unique(assert_like_cycles()[..., 0])) == 7  # Two shades a tile, and magenta.


def test_tiles_that_cannot_be_read_are_named(scene, tmp_path):
    image = tiled(tmp_path, ("1001", "1002"))
    (tmp_path / "tile.1002.png").write_bytes(b"not a picture")
    image.pixels[0] = 0.5
    s.render(samples=1)
    assert "Missing or unsaved tile 1002, drawn magenta" in s.warnings()
    assert "Unsaved changes" in s.warnings()


def test_a_multilayer_file_is_not_called_missing(scene, tmp_path):
    s.resize(4, 4), s.top_camera(), s.render_channels(multilayer=True)
    bpy.data.images["Render Result"].save_render(str(tmp_path / "layers.exr"))
    image = bpy.data.images.load(str(tmp_path / "layers.exr"))
    s.plane(s.shader(lambda n: n("TexImage", image=image)))
    s.render(samples=1)
    assert s.warnings() == 'Multilayer EXR, drawn magenta: image "layers.exr"'

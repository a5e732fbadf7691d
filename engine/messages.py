"""The warnings of each scene's last render, for the panel that lists them."""

_by_scene: dict[str, list[str]] = {}


def publish(scene_name: str, warnings: list[str]) -> list[str]:
    """Returns those that were not there before."""
    before, _by_scene[scene_name] = warnings_of(scene_name), warnings
    return [each for each in warnings if each not in before]


def warnings_of(scene_name: str) -> list[str]:
    return _by_scene.get(scene_name, [])


def clear() -> None:
    _by_scene.clear()

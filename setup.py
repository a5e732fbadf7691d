"""Finds the packages. pyproject.toml cannot, because the root folder is itself the package."""

from setuptools import find_packages, setup

setup(packages=["glintray", *(f"glintray.{name}" for name in find_packages())])

"""The maths of Blender's shader nodes, on batches. `export/nodes` wires them together."""

"""Python's modules import one way."""

import ast
import graphlib


def test_no_modules_import_each_other_in_a_circle(root):
    imports = {
        path.stem: {
            node.module
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom) and node.level == 1
        }
        for path in root.glob("bindings/python/phast/*.py")
    }
    assert "_plot" in imports["_image"]
    graphlib.TopologicalSorter(imports).prepare()

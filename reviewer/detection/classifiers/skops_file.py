"""Reading the skops files in which release 0.1.0 stored scikit-learn classifiers.

Only their data are read. No class that they name is imported or built, so it does not matter
which versions of skops and scikit-learn wrote them, nor whether either is installed.
"""

import json
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from reviewer.detection.classifiers.estimators import Estimator, to_array, unzipped


def read(content: bytes) -> Any:
    """An image of the stored object: namespaces with its attributes, lists and arrays."""
    files = unzipped(content)

    def image(node: dict[str, Any]) -> Any:
        match node["__loader__"]:
            case "JsonNode":
                return json.loads(node["content"])
            case "ListNode" | "TupleNode":
                return [image(item) for item in node["content"]]
            case "DictNode":
                return {name: image(item) for name, item in node["content"].items()}
            case "NdArrayNode" if "file" in node:
                return to_array(files[node["file"]])
            case "NdArrayNode":  # of objects, in nested lists
                return [image(item) for item in node["content"]]
            case "ObjectNode" if node.get("content", {}).get("__loader__") == "DictNode":
                return SimpleNamespace(**image(node["content"]))
            case "TreeNode":
                return _tree(image(node["content"]))
        return None  # random states, loss functions and the like, which predicting does not need

    return image(json.loads(files["schema.json"]))


def _tree(state: dict[str, Any]) -> SimpleNamespace:
    nodes = state["nodes"]
    return SimpleNamespace(
        children_left=nodes["left_child"],
        children_right=nodes["right_child"],
        feature=nodes["feature"],
        threshold=nodes["threshold"],
        value=state["values"],
    )


def stored_estimator(kind: str, parts: Mapping[str, bytes], stem: str, version: int) -> Estimator:
    """The classifier in a model's parts: a skops file in version 1 of a recipe, later arrays."""
    if version == 1:
        return Estimator.of(kind, read(parts[f"{stem}.skops"]))
    return Estimator.restore(kind, parts[f"{stem}.arrays"])

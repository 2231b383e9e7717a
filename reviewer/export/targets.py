"""Refusing an output file whose writing would destroy a recording or a person's marks."""

from reviewer.annotations.write.files import check_target as check_annotation_target

__all__ = ["check_annotation_target"]

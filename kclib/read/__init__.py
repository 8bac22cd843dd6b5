"""Files to a Study. All tolerance of messy input ends here."""

from kclib.read.study.from_path import read_study

__all__ = ["read_study"]

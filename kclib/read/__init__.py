"""Files to a Study. All tolerance of messy input ends here."""

from kclib.read.study.assemble import read_study

__all__ = ["read_study"]

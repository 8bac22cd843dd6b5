"""A study and a method in, an `Evaluation` out."""

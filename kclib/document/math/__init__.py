"""LaTeX as MathML. `formulas.formula` is the way in."""

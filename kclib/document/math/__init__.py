"""From LaTeX to MathML. The rest of kclib calls only `formulas`.

`macros` expands the analyst's own commands. `chemistry` and `quantities` turn the commands of
mhchem and siunitx into plain LaTeX. `mathml` converts that, and `line_breaks` breaks a long line.
"""

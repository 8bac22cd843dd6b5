"""Typesetting, which knows no metrology. Other packages use `blocks`, `rounding` and `exporters`.

`notebook.read` turns an executed notebook into a `tree.Document`. That is one numbered tree of
`xml.etree` elements, which each writer sets in its format. The rest of this text lists the
elements. In it, `p.note` means an element `p` of the class `note`.

These elements are the keys of `Document.parts`. They may also be inside `li`, `blockquote` or a
footnote.

h2 … h6
    A heading has an id such as "section-2.1". It begins with a span.label, such as "2.1" or
    "Annex A". An unnumbered heading has no label, and an id such as "heading-1". A heading inside
    another element has neither.
p, pre, hr, blockquote, ul, ol, header
    These are as in HTML. An `ol` may have a `start`, and `header` is a second title.
figure.figure
    It holds an img, and then any figcaption. With a caption, it has an id such as "figure-2", and
    the caption begins with a span.label, "Figure 2.".
figure.table
    It holds any figcaption, then a div with the table, and then any note as p/small. Its id and
    its label are like those of a figure. The table has the attribute data-keys, a thead and a
    tbody. The thead may begin with a tr.groups, whose th have a colspan, and a div unless they are
    blank. Then comes one tr of th, which is not shown if all of them are empty. Each row of the
    tbody has a td for every column, and a tr.rule has a line above it. A cell holds inline
    elements. Its style has text-align, and perhaps font-weight:bold. A span.number is aligned on
    its decimal point.
span.formula
    A displayed formula, which may also be inside a p. It holds a math, and then a span with a tag
    such as "(1)", or an empty span. With a label, it has an id such as "equation-1".
p.reference
    A cited work has an id such as "reference-1", and begins with a span.label, "[1]".

These elements are inline.

em, strong, s, u, sub, sup, code, br, span
    These are as in HTML. A span may be empty.
math
    MathML, with the LaTeX as its alttext.
img
    Its src is a data URI of SVG, PNG, JPEG, GIF or WebP. Any width is in CSS pixels.
mark
    A visible note about something that cannot be shown.
a
    A link to the address in its href.
a.ref
    Its href is "#" and the id of an element above. It reads "Table 3", "Figure 2", "Section 2.1",
    "Annex A" or "Equation 1", with a no-break space. With the attribute data-own it has other
    words.
a.cite
    It has an href such as "#reference-1", and reads "1". The brackets and commas are text around
    it.
a.footnote
    It has an href such as "#footnote-1", and reads "1". A footnote may be called more than once,
    but never from another footnote.

`Document.footnotes` has a div for each footnote, with an id such as "footnote-1", in the order of
their first calls. `Document.contents` has the headings h2 and h3 for a list of contents. It is
empty in a short report.
"""

"""Typesetting, which knows no metrology.

`notebook.read` turns an executed notebook into a `tree.Document`: one numbered tree of `xml.etree` elements, which each
writer sets in its format. Several writers get the same document, so none may change it. `p.note` below means a `p`
of the class `note`.

Blocks, which are the keys of `Document.parts`, and may stand in `li`, `blockquote` and a footnote:

    h2 … h6        id "section-2.1". Opens with a span.label, "2.1" or "Annex A". An unnumbered heading has
                   no label and an id such as "heading-1", and one inside another block has neither
    p, pre, hr, blockquote, ul, ol (start), header (a second title)
    figure.figure  img, then figcaption if any. With a caption: id "figure-2", and a span.label "Figure 2." opens it
    figure.table   figcaption if any (id "table-3", span.label "Table 3."), div/table, then p/small (the note) if any.
                   The table has data-keys, thead and tbody. thead has a tr.groups if any (th with colspan, and a div
                   unless it is blank), then one tr of th, which is not shown if all of them are empty. Each row of
                   tbody has a td for every column, and tr.rule has a line above it. A cell holds inline elements,
                   and its style has text-align and perhaps font-weight:bold. span.number marks decimal alignment
    span.formula   a display formula, also inside a p: math, then a span with its tag, such as "(1)", or empty.
                   With a label: id "equation-1"
    p.reference    a cited work: id "reference-1", and a span.label "[1]" opens it

Inline:

    em, strong, s, u, sub, sup, code, br, span (which may be empty)
    math           MathML, with the LaTeX as alttext
    img            src is a data URI of SVG, PNG, JPEG, GIF or WebP. width, if any, is in CSS pixels
    mark           a visible note on what cannot be shown
    a              a link to the address in href
    a.ref          href is "#" and the id of a block. It reads "Table 3", "Figure 2", "Section 2.1", "Annex A" or
                   "Equation 1" (with a no-break space), or has other words if it has data-own
    a.cite         href "#reference-1", reads "1". The brackets and commas are text around it
    a.footnote     href "#footnote-1", reads "1". A note may be called more than once, and never from a note

`Document.footnotes` has a div of blocks for each note, with the id "footnote-1", in the order of first call.
`Document.contents` has the headings (h2, h3) for a list of contents after the title, and is empty in a short report.
"""

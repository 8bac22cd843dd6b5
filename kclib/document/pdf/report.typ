// The page, the title block and the styles of a report.

#import "blocks.typ": accent-colour, alarm-colour, bottom-margin, breakable, top-margin

#let simulated-mark = box(
  fill: alarm-colour,
  inset: (x: 0.6em),
  outset: (y: 0.35em),
  text(fill: white, weight: "bold")[Simulated data],
)

// The top of every page: the running title on the left, and the status and the mark on the right.
#let page-header(running, status, simulated) = {
  set text(size: 9pt)
  set par(justify: false, leading: 0.45em)
  let marks = ()
  if status != "" { marks.push(strong(status)) }
  if simulated { marks.push(simulated-mark) }
  let right-side = marks.join(h(1em))
  context grid(
    columns: (1fr, calc.min(measure(right-side).width + 1pt, 100mm)),
    column-gutter: 1.5em,
    align: (left + bottom, right + bottom),
    inset: (bottom: 5.5pt),
    text(fill: luma(70), running), right-side,
    grid.hline(stroke: 0.4pt + luma(130)),
  )
}

#let page-footer = context align(center, text(size: 9pt, fill: luma(70))[
  Page #counter(page).get().first() of #counter(page).final().first()
])

#let title-block(title, subtitle, byline, date, status) = block(
  width: 100%,
  inset: (top: 7mm, bottom: 5mm),
  below: 8mm,
  stroke: (bottom: 1pt + accent-colour),
  {
    set par(justify: false, leading: 0.5em)
    block(text(size: 21pt, weight: "bold", fill: accent-colour, title))
    if subtitle != "" {
      block(above: 12pt, text(size: 14pt, subtitle))
    }
    let date-and-status = ()
    if date != "" { date-and-status.push(date) }
    if status != "" { date-and-status.push(strong(status)) }
    let lines = ()
    if byline != "" { lines.push(byline) }
    if date-and-status != () { lines.push(date-and-status.join(h(0.6em) + "·" + h(0.6em))) }
    for (i, line) in lines.enumerate() {
      block(above: if i == 0 { 18pt } else { 8pt }, line)
    }
  },
)

// The look of a heading of the first level, of the second level, and of any lower level.
#let heading-looks = (
  (size: 13.5pt, above: 21pt),
  (size: 11.5pt, above: 16pt),
  (size: 11pt, above: 13pt),
)

#let styled-heading(heading) = {
  let look = heading-looks.at(calc.min(heading.level, 3) - 1)
  set text(size: look.size, weight: "bold", fill: accent-colour)
  set par(justify: false)
  let line = if heading.numbering == none {
    heading.body
  } else {
    grid(columns: 2, column-gutter: 0.75em, (heading.numbering)(), heading.body)
  }
  block(above: look.above, below: 10pt, sticky: true, line)
}

// A short formula is hard to read if a line breaks within it.
#let unbroken-if-short(formula) = context {
  if measure(formula).width < 45mm { box(formula) } else { formula }
}

// A whole report. `name` and `authors` are for the properties of the file. `title` and `byline`
// are the same as they are printed.
#let report(
  title: [],
  name: "",
  subtitle: "",
  authors: (),
  byline: "",
  date: "",
  status: "",
  simulated: false,
  running: "",
  fonts: (),
  body,
) = {
  set document(title: name, author: authors, description: if subtitle != "" { subtitle })
  set text(
    font: fonts,
    size: 11pt,
    lang: "en",
    region: "gb",
    hyphenate: false, // Hyphenation would split names.
    overhang: false,
    number-type: "lining",
  )
  set par(justify: true, leading: 0.62em, spacing: 1.1em)
  set page(
    paper: "a4",
    margin: (x: 20mm, top: top-margin, bottom: bottom-margin),
    header: page-header(running, status, simulated),
    footer: page-footer,
  )

  // Formulas, code and links
  show math.equation: set text(font: ("STIX Two Math", "New Computer Modern Math", ..fonts))
  show math.equation.where(block: false): unbroken-if-short
  show raw: set text(font: ("DejaVu Sans Mono", ..fonts))
  show raw.where(block: false): breakable
  show link: set text(fill: accent-colour)

  // Footnotes. In black, a call after a number would be read as a power.
  show footnote: set text(fill: accent-colour)
  show footnote.entry: set text(size: 9pt)
  // The mark tells page_filling.py where the footnotes of a page start.
  let separator = [#metadata(none)<notes-start>] + line(length: 30%, stroke: 0.4pt)
  set footnote.entry(indent: 0pt, separator: separator)

  // The font's own subscripts and superscripts are too small for a chemical formula.
  set sub(typographic: false, size: 0.7em, baseline: 0.2em)
  set super(typographic: false, size: 0.7em, baseline: -0.36em)

  // Lists, quotations and headings
  set list(indent: 0.6em, body-indent: 0.6em)
  set enum(indent: 0.4em, body-indent: 0.6em)
  show quote: set block(spacing: 1.1em)
  show quote: it => block(inset: (left: 1em, y: 0.3em), stroke: (left: 1.2pt + luma(180)), it.body)
  show heading: styled-heading

  title-block(title, subtitle, byline, date, status)
  body
}

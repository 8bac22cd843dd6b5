// The page, the title block and the text of a report.

#let accent-colour = rgb("#1c3d5f")
#let alarm-colour = rgb("#a61c1c")
#let text-height = 297mm - 27mm - 25mm

#let simulated-mark = box(
  fill: alarm-colour, inset: (x: 0.6em), outset: (y: 0.35em),
  text(fill: white, weight: "bold")[Simulated data],
)

#let problem(body) = text(fill: alarm-colour, size: 0.92em, body)

// A letter that the math font has no italic of. The font's own bar is too fine to tell Ð from D.
#let slanted(letter) = math.class("normal", box({
  set text(font: ("STIXGeneral", "Libertinus Serif"), style: "italic", top-edge: "cap-height", bottom-edge: "baseline")
  if letter in ("Ð", "Đ") { place(dx: 0.07em, dy: 0.31em, line(length: 0.36em, stroke: 0.05em)) }
  letter
}))

// An empty box lets a line break without adding a character that would be copied with the text.
#let breakable(body) = {
  show regex("\S{25,}"): word => word.text.clusters().join(box())
  body
}

// Where each part starts and ends, and where footnotes start, for filling the pages.
#let part-start = [#metadata(none)<part-start>]
#let part-end = place[#metadata(none)<part-end>]

#let anchor(name) = [#metadata(none)#label(name)]

#let cited-work(number, body, last: false) = block(above: 0.8em, below: if last { 1.8em } else { 0.8em }, breakable: false, {
  set text(size: 10pt)
  set par(justify: false, leading: 0.55em)
  show link: breakable
  grid(columns: (2.2em, 1fr), number, body)
})

// Each entry has a level, a number, a title and the name of its heading.
#let contents(entries) = block(width: 100%, below: 8mm, context {
  set text(size: 10pt)
  set par(justify: false, leading: 0.45em)
  show link: set text(fill: black)
  block(below: 9pt, sticky: true, text(size: 11.5pt, weight: "bold", fill: accent-colour)[Contents])
  let lines = entries.map(((level, number, title, name)) => {
    let page = query(label(name)).map(heading => str(heading.location().page())).at(0, default: "")
    let number = if number == "" { none } else if number.len() > 5 { number + h(0.6em) } else { box(width: 0.6em + level * 0.9em, number) }
    let leader = box(width: 1fr, inset: (x: 0.3em), text(fill: luma(140), repeat(gap: 0.25em)[.]))
    block(spacing: 0.6em, breakable: false, inset: (left: (level - 1) * 1.5em), link(label(name), number + title + leader + page))
  })
  // Two columns leave the first page to the summary.
  let half = calc.ceil(lines.len() / 2)
  if lines.len() < 9 { lines.join() } else {
    grid(columns: (1fr, 1fr), column-gutter: 8mm, lines.slice(0, half).join(), lines.slice(half).join())
  }
})

#let divider-rule = line(length: 100%, stroke: 0.4pt + luma(150))

// Centred when it is one line, and justified otherwise.
#let caption-text(body) = align(center, block({
  set text(size: 10pt, number-width: auto)
  set par(leading: 0.55em, justify: true)
  align(left, body)
}))

// An image at its natural size, unless that exceeds the page.
#let fitted(path, width, squeeze) = box(layout(room => {
  let natural = measure(image(path, width: width))
  let factor = calc.min(1, room.width / natural.width, (text-height - 25mm) / natural.height)
  image(path, width: natural.width * (factor - squeeze / natural.height))
}))

#let picture(body, caption) = block(breakable: false, width: 100%, above: 1.5em, below: 1.7em, {
  align(center, body)
  if caption != none { block(above: 0.8em, width: 100%, caption-text(caption)) }
})

// Printed text, set smaller before its lines are wrapped, since they may be columns.
#let listing(source) = block(fill: luma(246), inset: 7pt, width: 100%, layout(room => {
  let body = raw(source, block: true)
  set par(justify: false)
  set text(size: 1em * calc.max(0.72, calc.min(1, 0.995 * room.width / calc.max(measure(body).width, 1pt))))
  show regex("\S{100,}"): word => word.text.clusters().join(box())
  body
}))

#let formula(inline, tag, anchor) = block(width: 100%, above: 1.1em, below: 1.1em, breakable: false, layout(room => {
  let body = math.equation(block: true, inline.body)
  let margin = if tag == "" { 0pt } else { measure(tag).width + 8pt }
  let factor = calc.min(1, (room.width - 2 * margin) / calc.max(measure(body).width, 1pt))
  grid(
    columns: (margin, 1fr, margin), align: (left, center + horizon, right + horizon),
    anchor, text(size: factor * 1em, body), tag,
  )
}))

#let report(
  title: [], name: "", subtitle: "", authors: (), byline: "", date: "", status: "", simulated: false,
  running: "", fonts: (), body,
) = {
  set document(title: name, author: authors, description: if subtitle != "" { subtitle })
  // Hyphenation would split names.
  set text(font: fonts, size: 11pt, lang: "en", region: "gb", hyphenate: false, overhang: false, number-type: "lining")
  set par(justify: true, leading: 0.62em, spacing: 1.1em)
  set page(
    paper: "a4",
    margin: (x: 20mm, top: 27mm, bottom: 25mm),
    header: {
      set text(size: 9pt)
      set par(justify: false, leading: 0.45em)
      let marks = (if status != "" { strong(status) }, if simulated { simulated-mark })
      let marks = marks.filter(mark => mark != none).join(h(1em))
      context grid(
        columns: (1fr, calc.min(measure(marks).width + 1pt, 100mm)), column-gutter: 1.5em, align: (left + bottom, right + bottom),
        inset: (bottom: 5.5pt),
        text(fill: luma(70), running), marks,
        grid.hline(stroke: 0.4pt + luma(130)),
      )
    },
    footer: context align(center, text(size: 9pt, fill: luma(70))[
      Page #counter(page).get().first() of #counter(page).final().first()
    ]),
  )
  show math.equation: set text(font: ("STIX Two Math", "New Computer Modern Math", ..fonts))
  // A short formula reads badly when a line breaks inside it.
  show math.equation.where(block: false): it => context if measure(it).width < 45mm { box(it) } else { it }
  show raw: set text(font: ("DejaVu Sans Mono", ..fonts))
  show raw.where(block: false): breakable
  show link: set text(fill: accent-colour)
  // In black, a call after a number would read as a power.
  show footnote: set text(fill: accent-colour)
  show footnote.entry: set text(size: 9pt)
  set footnote.entry(indent: 0pt, separator: [#metadata(none)<notes-start>] + line(length: 30%, stroke: 0.4pt))
  // The font's own scripts are too small for a chemical formula.
  set sub(typographic: false, size: 0.7em, baseline: 0.2em)
  set super(typographic: false, size: 0.7em, baseline: -0.36em)
  set list(indent: 0.6em, body-indent: 0.6em)
  set enum(indent: 0.4em, body-indent: 0.6em)
  show quote: set block(spacing: 1.1em)
  show quote: it => block(inset: (left: 1em, y: 0.3em), stroke: (left: 1.2pt + luma(180)), it.body)
  show heading: it => {
    let (size, above) = ((13.5pt, 21pt), (11.5pt, 16pt), (11pt, 13pt)).at(calc.min(it.level, 3) - 1)
    set text(size: size, weight: "bold", fill: accent-colour)
    set par(justify: false)
    block(above: above, below: 10pt, sticky: true, if it.numbering == none { it.body } else {
      grid(columns: 2, column-gutter: 0.75em, (it.numbering)(), it.body)
    })
  }

  block(width: 100%, inset: (top: 7mm, bottom: 5mm), below: 8mm, stroke: (bottom: 1pt + accent-colour), {
    set par(justify: false, leading: 0.5em)
    block(text(size: 21pt, weight: "bold", fill: accent-colour, title))
    if subtitle != "" { block(above: 12pt, text(size: 14pt, subtitle)) }
    let issue = (date, if status != "" { strong(status) }).filter(part => part not in ("", none))
    let lines = (byline, issue.join(h(0.6em) + "·" + h(0.6em))).filter(line => line not in ("", none))
    for (i, line) in lines.enumerate() { block(above: if i == 0 { 18pt } else { 8pt }, line) }
  })
  body
}

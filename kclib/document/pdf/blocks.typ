// The blocks and inline parts of a report, apart from tables. body.py calls these functions.

#let accent-colour = rgb("#1c3d5f")
#let alarm-colour = rgb("#a61c1c")

// page_filling.py and word/sizes.py have the same margins.
#let top-margin = 27mm
#let bottom-margin = 25mm
#let text-height = 297mm - top-margin - bottom-margin

// Invisible marks, from which page_filling.py learns where each part starts and ends.
#let part-start = [#metadata(none)<part-start>]
#let part-end = place[#metadata(none)<part-end>]

// An invisible mark that a link can lead to.
#let anchor(name) = [#metadata(none)#label(name)]

// The note in place of something that cannot be shown.
#let problem(body) = text(fill: alarm-colour, size: 0.92em, body)

#let divider-rule = line(length: 100%, stroke: 0.4pt + luma(150))

// A letter of which the math font has no italic form.
#let slanted(letter) = math.class("normal", box({
  set text(
    font: ("STIXGeneral", "Libertinus Serif"),
    style: "italic",
    top-edge: "cap-height",
    bottom-edge: "baseline",
  )
  // The font's own bar is too fine for a reader to tell Ð from D.
  if letter in ("Ð", "Đ") {
    place(dx: 0.07em, dy: 0.31em, line(length: 0.36em, stroke: 0.05em))
  }
  letter
}))

// Empty boxes let a line break anywhere in a word, and add no character that would be copied.
#let with-breaks(word) = word.text.clusters().join(box())

// Content in which a very long word, such as a checksum, may break.
#let breakable(body) = {
  show regex("\S{25,}"): with-breaks
  body
}

// One entry of the list of references.
#let cited-work(number, body, last: false) = {
  let space-below = if last { 1.8em } else { 0.8em }
  block(above: 0.8em, below: space-below, breakable: false, {
    set text(size: 10pt)
    set par(justify: false, leading: 0.55em)
    show link: breakable
    grid(columns: (2.2em, 1fr), number, body)
  })
}

// One line of the list of contents. `name` is the label of the heading.
#let contents-line(level, number, title, name) = {
  let pages = query(label(name)).map(heading => str(heading.location().page()))
  let page = pages.at(0, default: "")
  let lead-in = if number == "" {
    none
  } else if number.len() > 5 {
    // Such as "Annex A".
    number + h(0.6em)
  } else {
    box(width: 0.6em + level * 0.9em, number)
  }
  let dots = box(width: 1fr, inset: (x: 0.3em), text(fill: luma(140), repeat(gap: 0.25em)[.]))
  block(
    spacing: 0.6em,
    breakable: false,
    inset: (left: (level - 1) * 1.5em),
    link(label(name), lead-in + title + dots + page),
  )
}

// The list of contents. Each entry is an array of the arguments of `contents-line`.
#let contents(entries) = block(width: 100%, below: 8mm, context {
  set text(size: 10pt)
  set par(justify: false, leading: 0.45em)
  show link: set text(fill: black)
  block(below: 9pt, sticky: true, text(size: 11.5pt, weight: "bold", fill: accent-colour)[Contents])
  let lines = entries.map(entry => contents-line(..entry))
  if lines.len() < 9 {
    lines.join()
  } else {
    // Two columns leave room for the summary on the first page.
    let half = calc.ceil(lines.len() / 2)
    let first-column = lines.slice(0, half)
    let second-column = lines.slice(half)
    grid(columns: (1fr, 1fr), column-gutter: 8mm, first-column.join(), second-column.join())
  }
})

// A caption is centred if it is one line, and is justified otherwise.
#let caption-text(body) = align(center, block({
  set text(size: 10pt, number-width: auto)
  set par(leading: 0.55em, justify: true)
  align(left, body)
}))

// An image at its natural size, unless that exceeds the page. It loses the height `squeeze`.
#let fitted(path, width, squeeze) = box(layout(room => {
  let natural = measure(image(path, width: width))
  let tallest = text-height - 25mm // This leaves room for a caption.
  let factor = calc.min(1, room.width / natural.width, tallest / natural.height)
  image(path, width: natural.width * (factor - squeeze / natural.height))
}))

// A figure, with its caption below it on the same page.
#let picture(body, caption) = block(breakable: false, width: 100%, above: 1.5em, below: 1.7em, {
  align(center, body)
  if caption != none {
    block(above: 0.8em, width: 100%, caption-text(caption))
  }
})

// Printed text or code. It may have columns, so it is set smaller before its lines are wrapped.
#let listing(source) = block(fill: luma(246), inset: 7pt, width: 100%, layout(room => {
  let body = raw(source, block: true)
  let natural-width = calc.max(measure(body).width, 1pt)
  let factor = calc.min(1, 0.995 * room.width / natural-width)
  set par(justify: false)
  set text(size: 1em * calc.max(0.72, factor))
  show regex("\S{100,}"): with-breaks
  body
}))

// A displayed formula with its tag, such as "(1)". It is set smaller if it is too wide.
#let formula(inline, tag, anchor) = block(
  width: 100%,
  above: 1.1em,
  below: 1.1em,
  breakable: false,
  layout(room => {
    let body = math.equation(block: true, inline.body)
    // The same margin on the left keeps the formula in the middle of the page.
    let margin = if tag == "" { 0pt } else { measure(tag).width + 8pt }
    let natural-width = calc.max(measure(body).width, 1pt)
    let factor = calc.min(1, (room.width - 2 * margin) / natural-width)
    grid(
      columns: (margin, 1fr, margin),
      align: (left, center + horizon, right + horizon),
      anchor, text(size: factor * 1em, body), tag,
    )
  }),
)

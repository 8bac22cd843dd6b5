// The widths of a table's columns, for the PDF and for the Word file.
//
// A table that is too wide is first wrapped, then set smaller, and at last split into parts.
//
// tables.py gives each column as a dictionary:
//   head    the content of its head
//   align   left, right or center
//   cells   for each row, its content and the index of its shape, or none if it is no number
//   shapes  for each shape of number, the text before the decimal point and the text after it
//   words   the pieces of the head and the cells that cannot be broken
// It gives each group of columns as a dictionary with `start`, `end`, `head` and `words`.

#let table-size = 10pt
#let smallest-factor = 0.75 // A table that would need smaller type than this is split.
#let split-factor = 0.82 // The parts of a split table are planned for this size of type.
#let column-gap = 8pt

#let widest(items) = calc.max(0pt, ..items.map(item => measure(item).width))

// A column with these further keys:
//   natural     the width at which nothing wraps
//   least       the smallest width at which the column is still readable
//   text-width  the width of the widest cell that is no number
//   tallest     the height of the tallest cell, if nothing wraps
//   shifts      for each shape, the padding that puts its point in line when it is centred
#let measured(column) = {
  let shapes = column.shapes.map(((whole, rest)) => (
    before: measure(whole).width,
    after: measure(rest).width,
  ))
  let before = calc.max(0pt, ..shapes.map(shape => shape.before))
  let after = calc.max(0pt, ..shapes.map(shape => shape.after))
  let shifts = shapes.map(shape => (before - shape.before - after + shape.after) / table-size * 1em)

  let text-cells = column.cells.filter(((_, shape)) => shape == none)
  let text-sizes = text-cells.map(((content, _)) => measure(content))
  let text-width = calc.max(0pt, ..text-sizes.map(size => size.width))
  let tallest = calc.max(0.8 * table-size, ..text-sizes.map(size => size.height))

  let head-width = measure(column.head).width
  let least = calc.max(
    before + after,
    widest(column.words),
    calc.min(text-width, 85pt),
    calc.min(head-width, 48pt),
    5pt,
  )
  (
    ..column,
    natural: calc.max(least, text-width, head-width) + 0.5pt,
    least: least + 0.5pt,
    text-width: text-width,
    tallest: tallest,
    shifts: shifts,
  )
}

// The measured columns, widened where the head of a group needs more room than they have.
#let widened-for-groups(columns, groups) = {
  for group in groups {
    let count = group.end - group.start
    let head-width = measure(group.head).width + 0.5pt
    let needs = (
      natural: head-width,
      least: calc.max(widest(group.words) + 0.5pt, calc.min(head-width, count * 40pt)),
    )
    for (key, needed) in needs {
      let present = columns.slice(group.start, group.end).map(column => column.at(key)).sum()
      let lacking = needed - present - (count - 1) * column-gap
      for j in range(group.start, group.end) {
        columns.at(j).at(key) += calc.max(0pt, lacking / count)
        columns.at(j).natural = calc.max(columns.at(j).natural, columns.at(j).least)
      }
    }
  }
  columns
}

#let measured-columns(columns, groups) = widened-for-groups(columns.map(measured), groups)

// The smallest width of the columns with the indices `chosen`, with their gaps.
#let least-width(columns, chosen) = {
  chosen.map(j => columns.at(j).least + column-gap).sum(default: 0pt)
}

// Whether the chosen columns fit into `room` in the smallest type.
#let can-fit(columns, chosen, room) = least-width(columns, chosen) * smallest-factor <= room

// The indices of the key columns that each part repeats. They may not fill most of the page.
#let repeated-columns(columns, key-count, room) = {
  let keys = range(calc.min(key-count, columns.len() - 1))
  while keys.len() > 1 and not can-fit(columns, keys, 0.7 * room) {
    keys = keys.slice(0, -1)
  }
  keys
}

// The indices of the other columns, in bundles that must not be parted. A group is one bundle,
// unless the group is itself wider than the page.
#let column-bundles(columns, groups, keys, room) = {
  let bundles = ()
  for j in range(keys.len(), columns.len()) {
    let group = groups.find(group => group.start < j and j < group.end)
    let continues-bundle = (
      group != none
        and bundles != ()
        and can-fit(columns, keys + range(group.start, group.end), room)
    )
    if continues-bundle {
      bundles.last().push(j)
    } else {
      bundles.push((j,))
    }
  }
  bundles
}

// The bundles, put into parts that are at most `limit` wide.
#let packed(columns, bundles, limit) = {
  let parts = ((),)
  for bundle in bundles {
    if parts.last() != () and least-width(columns, parts.last() + bundle) > limit {
      parts.push(())
    }
    parts.last() += bundle
  }
  parts
}

// The indices of the columns of each part. The parts are as few and as equal as possible.
#let split(columns, groups, key-count, room) = {
  let all = range(columns.len())
  if can-fit(columns, all, room) {
    return (all,)
  }
  let keys = repeated-columns(columns, key-count, room)
  let bundles = column-bundles(columns, groups, keys, room)
  let free = room / split-factor - least-width(columns, keys)
  let fewest = packed(columns, bundles, free).len()
  // The narrowest limit that needs no more parts gives the most equal parts.
  let attempts = range(10, 21).map(i => packed(columns, bundles, free * (i / 20)))
  let parts = attempts.find(parts => parts.len() <= fewest)
  parts.map(part => keys + part)
}

// Widths whose sum is at most `room`. The widest columns are narrowed first.
#let shared-widths(columns, room) = {
  let capped(cap) = columns.map(column => calc.max(column.least, calc.min(column.natural, cap)))
  if capped(room).sum() <= room {
    return capped(room)
  }
  // Find by bisection the highest cap at which the columns fit.
  let low = 0pt
  let high = room
  for _ in range(12) {
    let cap = (low + high) / 2
    if capped(cap).sum() > room { high = cap } else { low = cap }
  }
  capped(low)
}

// The parts of a table with measured columns. Each part is a dictionary:
//   chosen  the indices of its columns
//   factor  the size of its type, as a share of `table-size`
//   widths  the width of the text of each column
//   total   its whole width
#let arranged(columns, groups, key-count, note, room) = {
  let parts = split(columns, groups, key-count, room)
  let factor = calc.min(1, ..parts.map(chosen => room / least-width(columns, chosen)))
  parts.map(chosen => {
    let count = chosen.len()
    let text-room = room / factor - count * column-gap
    let full-size-widths = shared-widths(chosen.map(j => columns.at(j)), text-room)
    let widths = full-size-widths.map(width => width * factor)
    let used = widths.sum() + count * column-gap * factor
    // A table gets wider gaps where there is room, and a note needs lines of some length.
    let width-for-note = if note != none and chosen == parts.last() { 0.6 * room } else { 0pt }
    let wanted = calc.max(used + count * 12pt, width-for-note)
    // A table that is nearly as wide as the text gets the full width.
    let total = if wanted > 0.85 * room { room } else { wanted }
    (chosen: chosen, factor: factor, widths: widths, total: total)
  })
}

// The same parts for the Word file, as numbers of points, for word/table_widths.py to read.
#let word-table(room, columns, note: none, keys: 1, groups: (), ..unused) = {
  // Word does not kern, and it sets formulas and code wider.
  set text(size: table-size, number-width: "tabular", kerning: false, ligatures: false)
  show math.equation: set text(size: 1.2 * table-size)
  show raw: set text(size: table-size)
  context {
    let parts = arranged(measured-columns(columns, groups), groups, keys, note, room)
    let in-points(part) = (
      part.chosen,
      (part.factor * table-size).pt(),
      part.widths.map(length.pt),
      part.total.pt(),
    )
    [#metadata(parts.map(in-points))<parts>]
  }
}

// Tables that fit the page: wrapped, then set smaller, then split by columns. The Word file takes its widths from here.

#import "report.typ": caption-text, text-height

#let table-size = 10pt
#let smallest = 0.75 // of table-size, below which a table is split
#let split-size = 0.82
#let gap = 8pt // between columns

#let widest(items) = calc.max(0pt, ..items.map(item => measure(item).width))

// Adds the width at which nothing wraps (`natural`) and the one that is still readable (`least`).
#let measured(column) = {
  let sides = column.shapes.map(shape => shape.map(side => measure(side).width))
  let (before, after) = (0, 1).map(i => calc.max(0pt, ..sides.map(side => side.at(i))))
  let sizes = column.cells.filter(cell => cell.at(1) == none).map(cell => measure(cell.first()))
  let texts = calc.max(0pt, ..sizes.map(size => size.width))
  let tallest = calc.max(0.8 * table-size, ..sizes.map(size => size.height))
  let head = measure(column.head).width
  let least = calc.max(before + after, widest(column.words), calc.min(texts, 85pt), calc.min(head, 48pt), 5pt)
  // Padding a number to the width of the widest puts the points of centred cells in line.
  let pads = sides.map(side => (before - side.at(0) - after + side.at(1)) / table-size * 1em)
  (..column, pads: pads, texts: texts, tallest: tallest, least: least + 0.5pt, natural: calc.max(least, texts, head) + 0.5pt)
}

// Widens the columns under a group's head until it fits.
#let under-groups(columns, groups) = {
  for group in groups {
    let n = group.end - group.start
    let head = measure(group.head).width + 0.5pt
    for (key, needed) in (natural: head, least: calc.max(widest(group.words) + 0.5pt, calc.min(head, n * 40pt))) {
      let lack = needed - columns.slice(group.start, group.end).map(column => column.at(key)).sum() - (n - 1) * gap
      for j in range(group.start, group.end) {
        columns.at(j).at(key) += calc.max(0pt, lack / n)
        columns.at(j).natural = calc.max(columns.at(j).natural, columns.at(j).least)
      }
    }
  }
  columns
}

#let span(columns, chosen, key) = chosen.map(j => columns.at(j).at(key) + gap).sum(default: 0pt)

// The columns of each part, in as few and as even parts as fit.
#let split(columns, groups, keys, room) = {
  let all = range(columns.len())
  if span(columns, all, "least") * smallest <= room { return (all,) }
  let keys = range(calc.min(keys, columns.len() - 1))
  while keys.len() > 1 and span(columns, keys, "least") * smallest > 0.7 * room { keys = keys.slice(0, -1) }
  let free = room / split-size - span(columns, keys, "least")
  let units = ()
  for j in all.slice(keys.len()) {
    let group = groups.find(group => group.start < j and j < group.end)
    // A group that is itself wider than the page has to give way.
    let joins = group != none and units != () and span(columns, keys + range(group.start, group.end), "least") * smallest <= room
    if joins { units.last().push(j) } else { units.push((j,)) }
  }
  let pack(limit) = {
    let parts = ((),)
    for unit in units {
      if parts.last() != () and span(columns, parts.last() + unit, "least") > limit { parts.push(()) }
      parts.last() += unit
    }
    parts
  }
  let count = pack(free).len()
  range(10, 21).map(i => pack(free * (i / 20))).find(parts => parts.len() <= count).map(part => keys + part)
}

// Widths that sum to at most `room`, taking from the widest columns first.
#let share(columns, room) = {
  let capped(cap) = columns.map(column => calc.max(column.least, calc.min(column.natural, cap)))
  if capped(room).sum() <= room { return capped(room) }
  let (low, high) = (0pt, room)
  for _ in range(12) {
    let cap = (low + high) / 2
    if capped(cap).sum() > room { high = cap } else { low = cap }
  }
  capped(low)
}

// The size of the type, and for each part its columns, the widths of their text, and its whole width.
#let arranged(columns, groups, keys, note, room) = {
  let parts = split(columns, groups, keys, room)
  let factor = calc.min(1, ..parts.map(part => room / span(columns, part, "least")))
  parts.map(chosen => {
    let n = chosen.len()
    let widths = share(chosen.map(j => columns.at(j)), room / factor - n * gap).map(width => width * factor)
    let used = widths.sum() + n * gap * factor
    let wanted = calc.max(used + n * 12pt, if note != none and chosen == parts.last() { 0.6 * room } else { 0pt })
    (chosen: chosen, factor: factor, widths: widths, total: if wanted > 0.85 * room { room } else { wanted })
  })
}

#let table-part(all, part, groups, rules, note, again: none) = {
  let (chosen, factor, widths, total) = part
  let columns = chosen.map(j => all.at(j))
  let (n, rows) = (columns.len(), columns.first().cells.len())
  let pad = (total - widths.sum()) / (2 * n)
  // Half of the outer padding would leave the rules overhanging a stretched table.
  let edge = calc.min(pad, 4pt)
  let pad = if n > 1 { (total - widths.sum() - 2 * edge) / (2 * n - 2) } else { pad }
  let inset(x) = (left: if x == 0 { edge } else { pad }, right: if x == n - 1 and n > 1 { edge } else { pad })

  let above = ()
  let x = 0
  while x < n and groups.any(group => chosen.any(j => group.start <= j and j < group.end)) {
    let group = groups.find(group => group.start <= chosen.at(x) and chosen.at(x) < group.end)
    let count = if group == none { 1 } else { chosen.filter(j => group.start <= j and j < group.end).len() }
    let sides = (left: calc.max(inset(x).left - 4pt, 0pt), right: calc.max(inset(x + count - 1).right - 4pt, 0pt))
    above.push(table.cell(colspan: count, align: center + bottom, inset: (..sides, top: 0.55em, bottom: 0pt), if group != none {
      block(width: 100%, inset: (bottom: 0.45em), stroke: (bottom: 0.4pt), group.head)
    }))
    x += count
  }
  let headed = columns.any(column => column.head != "")
  let heads = columns.enumerate().map(((x, column)) => table.cell(align: column.align + bottom, inset: (..inset(x), y: if headed { 0.55em } else { 0pt }), if headed { column.head }))
  // On a later page the repeated head is named again, in the margin so that its height stays the same.
  let corner = if again != none {
    table.cell(align: top + left, context {
      let starts = query(selector(<table-start>).before(here()))
      if starts != () and starts.last().location().page() != here().page() {
        place(dy: -1.5em, box(width: total, align(center, again)))
      }
    })
  }
  let header = if above == () { (corner, ..heads) } else { (corner, ..above, none, ..heads) }

  // Cells that span rows of an empty first column hold the first rows, and the last and the note, together.
  let lines = rows + int(note != none)
  let tied = if lines < 7 { ((0, lines),) } else { ((0, 3), (lines - 3, 3)) }
  // A few rows between two rules belong together, as a value and its uncertainty do.
  let runs = (0, ..rules).zip((..rules, lines)).map(((start, end)) => (start, end - start))
  if lines >= 7 and runs.all(((start, count)) => calc.min(count, rows - start) <= 4) and runs.any(run => run.last() > 1) { tied = runs }
  let body = ()
  for i in range(lines) {
    if i in rules { body.push(table.hline(stroke: 0.3pt + luma(110))) }
    if i == rows { body.push(table.hline(stroke: 0.8pt)) }
    let tie = tied.find(((start, count)) => start <= i and i < start + count)
    if tie == none { body.push(none) } else if tie.first() == i { body.push(table.cell(rowspan: tie.last(), breakable: false, none)) }
    if i == rows {
      let small = text(size: 8.5pt, par(justify: true, note))
      body.push(table.cell(colspan: n, align: left, inset: (x: 0pt, top: 6pt, bottom: 0pt), small))
    } else {
      for column in columns {
        let (cell, shape) = column.cells.at(i)
        let shift = if shape == none { 0em } else { column.pads.at(shape) }
        body.push(if shift == 0em { cell } else if shift > 0em { box(h(shift) + cell) } else { box(cell + h(-shift)) })
      }
    }
  }
  let first = if above == () { 1 } else { 2 }
  set text(size: table-size * factor)
  align(center, table(
    columns: (0pt, ..widths.enumerate().map(((x, width)) => width + inset(x).values().sum())),
    align: (left, ..columns.map(column => column.align)),
    inset: (x, y) => if x == 0 { 0pt } else {
      let i = y - first
      (..inset(x - 1), top: if i == 0 or i in rules { 0.55em } else { 0.25em }, bottom: if i + 1 == rows or i + 1 in rules { 0.55em } else { 0.25em })
    },
    stroke: none,
    table.header(table.hline(stroke: 0.8pt), ..header, table.hline(stroke: if headed { 0.4pt } else { 0.8pt })),
    ..body,
    ..if note == none { (table.hline(stroke: 0.8pt),) },
  ))
}

// The most that the rows can take. Where a cell wraps, that is not known.
#let rows-height(columns, part, rules) = {
  let chosen = part.chosen.map(j => columns.at(j))
  if chosen.zip(part.widths).any(((column, width)) => column.texts * part.factor > width) { return text-height }
  let row = calc.max(..chosen.map(column => column.tallest)) + 0.5 * table-size
  part.factor * (chosen.first().cells.len() * row + rules.len() * 0.6 * table-size)
}

#let fitted-table(room, columns, caption: none, label: none, note: none, keys: 1, rules: (), groups: (), may-break: false) = {
  let columns = under-groups(columns.map(measured), groups)
  let parts = arranged(columns, groups, keys, note, room.width)
  for (i, part) in parts.enumerate() {
    let continued = if label == none { emph[Continued] } else [*#label* (continued)]
    let title = if i == 0 { caption } else { continued }
    let body(columns, again) = {
      if title != none { block(sticky: true, width: 100%, below: 8pt, [#metadata(none)<table-start>] + caption-text(title)) }
      table-part(columns, part, groups, rules, if i + 1 == parts.len() { note }, again: again)
    }
    let spare(columns) = 0.6 * text-height - measure(body(columns, none), width: room.width).height
    // Setting all rows just to measure them is slow, and most tables are short by a wide margin.
    let frame = columns.map(column => (..column, cells: ()))
    let short = not may-break and columns.first().cells.len() <= 30 and (
      spare(frame) > rows-height(columns, part, rules) + table-size or spare(columns) > 0pt
    )
    block(breakable: not short, width: 100%, spacing: 18pt, body(columns, if not short and title != none { continued }))
  }
}

// The type is set outside `layout`, since `measure` sees only the styles that were in force there.
#let report-table(..fields) = block(width: 100%, spacing: 18pt, {
  set text(size: table-size, number-width: "tabular", overhang: false)
  set par(justify: false, leading: 0.48em)
  layout(room => fitted-table(room, ..fields))
})

// The same arrangement for Word, in points. Word does not kern, and sets formulas and code wider.
#let word-table(room, columns, note: none, keys: 1, groups: (), ..unused) = {
  set text(size: table-size, number-width: "tabular", kerning: false, ligatures: false)
  show math.equation: set text(size: 1.2 * table-size)
  show raw: set text(size: table-size)
  context {
    let parts = arranged(under-groups(columns.map(measured), groups), groups, keys, note, room)
    let in-points(part) = (part.chosen, (part.factor * table-size).pt(), part.widths.map(length.pt), part.total.pt())
    [#metadata(parts.map(in-points))<parts>]
  }
}

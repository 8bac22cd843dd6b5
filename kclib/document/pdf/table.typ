// The tables of the PDF. table-widths.typ describes their data, and divides a table into parts.
//
// Each Typst table has a further first column, of no width. Its cells span the rows that must stay
// on one page, and its corner holds the words "Table 3 (continued)".

#import "blocks.typ": caption-text, text-height
#import "table-widths.typ": arranged, measured-columns, table-size

#let thick-rule = table.hline(stroke: 0.8pt)
#let padding-at-rule = 0.55em
#let padding-between-rows = 0.25em

// The left and the right padding of each column of a part.
#let column-insets(part) = {
  let count = part.widths.len()
  let spare = part.total - part.widths.sum()
  let even = spare / (2 * count)
  // In a stretched table, an even padding would let the rules reach far beyond the text.
  let outer = calc.min(even, 4pt)
  let inner = if count > 1 { (spare - 2 * outer) / (2 * count - 2) } else { even }
  range(count).map(x => (
    left: if x == 0 { outer } else { inner },
    right: if x == count - 1 and count > 1 { outer } else { inner },
  ))
}

// The cells of the row of shared heads. There are none if no chosen column is in a group.
#let group-heads(chosen, groups, insets) = {
  let group-of(j) = groups.find(group => group.start <= j and j < group.end)
  if chosen.all(j => group-of(j) == none) {
    return ()
  }
  let cells = ()
  let x = 0
  while x < chosen.len() {
    let group = group-of(chosen.at(x))
    let count = 1
    let content = none
    if group != none {
      count = chosen.filter(j => group.start <= j and j < group.end).len()
      content = block(width: 100%, inset: (bottom: 0.45em), stroke: (bottom: 0.4pt), group.head)
    }
    let inset = (
      left: calc.max(insets.at(x).left - 4pt, 0pt),
      right: calc.max(insets.at(x + count - 1).right - 4pt, 0pt),
      top: padding-at-rule,
      bottom: 0pt,
    )
    cells.push(table.cell(colspan: count, align: center + bottom, inset: inset, content))
    x += count
  }
  cells
}

// The cells of the columns' own heads. If all heads are empty, their row has no height.
#let column-heads(columns, insets, has-heads) = {
  let padding = if has-heads { padding-at-rule } else { 0pt }
  columns.zip(insets).map(((column, inset)) => table.cell(
    align: column.align + bottom,
    inset: (..inset, y: padding),
    if has-heads { column.head },
  ))
}

// The corner of the head. On a later page it prints `words` above the repeated head. They are
// placed in the margin, so that the head has the same height on every page.
#let continuation-corner(words, width) = table.cell(align: top + left, context {
  let starts = query(selector(<table-start>).before(here()))
  if starts != () and starts.last().location().page() != here().page() {
    place(dy: -1.5em, box(width: width, align(center, words)))
  }
})

// The runs of lines that stay on one page. The note counts as a last line.
#let tied-lines(row-count, line-count, rules) = {
  if line-count < 7 {
    return ((start: 0, count: line-count),)
  }
  // A few rows between two rules belong together, as a value and its uncertainty do.
  let starts = (0, ..rules)
  let ends = (..rules, line-count)
  let sections = starts.zip(ends).map(((start, end)) => (start: start, count: end - start))
  let all-are-short = sections.all(run => calc.min(run.count, row-count - run.start) <= 4)
  if all-are-short and sections.any(run => run.count > 1) {
    return sections
  }
  ((start: 0, count: 3), (start: line-count - 3, count: 3))
}

// The content of a cell. A number is padded so that its decimal point is in line.
#let body-cell(column, row) = {
  let (content, shape) = column.cells.at(row)
  let shift = if shape == none { 0em } else { column.shifts.at(shape) }
  if shift == 0em {
    content
  } else if shift > 0em {
    box(h(shift) + content)
  } else {
    box(content + h(-shift))
  }
}

// All cells and rules below the head, including the note.
#let table-body(columns, rules, note) = {
  let row-count = columns.first().cells.len()
  let line-count = row-count + int(note != none)
  let ties = tied-lines(row-count, line-count, rules)
  let items = ()
  for i in range(line-count) {
    let is-note = i == row-count
    if i in rules { items.push(table.hline(stroke: 0.3pt + luma(110))) }
    if is-note { items.push(thick-rule) }

    let tie = ties.find(run => run.start <= i and i < run.start + run.count)
    if tie == none {
      items.push(none)
    } else if tie.start == i {
      items.push(table.cell(rowspan: tie.count, breakable: false, none))
    }

    if is-note {
      items.push(table.cell(
        colspan: columns.len(),
        align: left,
        inset: (x: 0pt, top: 6pt, bottom: 0pt),
        text(size: 8.5pt, par(justify: true, note)),
      ))
    } else {
      items += columns.map(column => body-cell(column, i))
    }
  }
  if note == none { items.push(thick-rule) }
  items
}

// One part of a table. `continued` is printed above the head when that is repeated on a new page.
#let table-part(all-columns, part, groups, rules, note, continued) = {
  let columns = part.chosen.map(j => all-columns.at(j))
  let row-count = columns.first().cells.len()
  let insets = column-insets(part)
  let has-heads = columns.any(column => column.head != "")

  let corner = if continued != none { continuation-corner(continued, part.total) }
  let upper-heads = group-heads(part.chosen, groups, insets)
  let own-heads = column-heads(columns, insets, has-heads)
  let head-cells = (corner, ..own-heads)
  let head-row-count = 1
  if upper-heads != () {
    head-cells = (corner, ..upper-heads, none, ..own-heads)
    head-row-count = 2
  }
  let rule-under-head = if has-heads { table.hline(stroke: 0.4pt) } else { thick-rule }

  let cell-inset(x, y) = {
    if x == 0 {
      return 0pt
    }
    let row = y - head-row-count
    let has-rule-above = row == 0 or row in rules
    let has-rule-below = row + 1 == row-count or row + 1 in rules
    (
      ..insets.at(x - 1),
      top: if has-rule-above { padding-at-rule } else { padding-between-rows },
      bottom: if has-rule-below { padding-at-rule } else { padding-between-rows },
    )
  }
  let widths = part.widths.zip(insets).map(((width, inset)) => width + inset.values().sum())

  set text(size: table-size * part.factor)
  align(center, table(
    columns: (0pt, ..widths),
    align: (left, ..columns.map(column => column.align)),
    inset: cell-inset,
    stroke: none,
    table.header(thick-rule, ..head-cells, rule-under-head),
    ..table-body(columns, rules, note),
  ))
}

// An upper limit for the height of a part's rows. If a cell wraps, the limit is a whole page.
#let rows-height(all-columns, part, rules) = {
  let columns = part.chosen.map(j => all-columns.at(j))
  let wraps((column, width)) = column.text-width * part.factor > width
  if columns.zip(part.widths).any(wraps) {
    return text-height
  }
  let row-height = calc.max(..columns.map(column => column.tallest)) + 0.5 * table-size
  part.factor * (columns.first().cells.len() * row-height + rules.len() * 0.6 * table-size)
}

// All parts of a table, each under its caption. A short part stays on one page.
#let fitted-table(
  room,
  columns,
  caption: none,
  label: none,
  note: none,
  keys: 1,
  rules: (),
  groups: (),
  may-break: false,
) = {
  let columns = measured-columns(columns, groups)
  let parts = arranged(columns, groups, keys, note, room.width)
  let continued = if label == none { emph[Continued] } else [*#label* (continued)]
  for (i, part) in parts.enumerate() {
    let title = if i == 0 { caption } else { continued }
    let own-note = if i + 1 == parts.len() { note }
    let with-title(columns, continued) = {
      if title != none {
        let marked-title = [#metadata(none)<table-start>] + caption-text(title)
        block(sticky: true, width: 100%, below: 8pt, marked-title)
      }
      table-part(columns, part, groups, rules, own-note, continued)
    }

    // A short part has at most 30 rows, and takes at most 60 % of a page.
    let spare-height(columns) = {
      0.6 * text-height - measure(with-title(columns, none), width: room.width).height
    }
    // Setting all rows only to measure them is slow, so an upper limit is tried first.
    let without-rows = columns.map(column => (..column, cells: ()))
    let is-short = (
      not may-break
        and columns.first().cells.len() <= 30
        and (
          spare-height(without-rows) > rows-height(columns, part, rules) + table-size
            or spare-height(columns) > 0pt
        )
    )
    let words-on-later-pages = if not is-short and title != none { continued }
    let body = with-title(columns, words-on-later-pages)
    block(breakable: not is-short, width: 100%, spacing: 18pt, body)
  }
}

// A whole table, from the arguments that tables.py gives.
#let report-table(..arguments) = block(width: 100%, spacing: 18pt, {
  // These styles are set outside `layout`, since `measure` sees only the styles in force there.
  set text(size: table-size, number-width: "tabular", overhang: false)
  set par(justify: false, leading: 0.48em)
  layout(room => fitted-table(room, ..arguments))
})

#import "frame.typ": clause, data, facts, figures, framed, note, section, small, stacked, wash
#import "lettering.typ": typed

#show: framed

#let grid-of(part) = {
  set text(size: 7pt)
  let share = (if data.landscape { 265mm } else { 178mm }) / part.columns.map(column => int(column.width)).sum()
  let rooms = part.columns.map(column => int(column.width) * share - 6pt)
  let cells(row) = row.zip(rooms).map(((value, room)) => typed(value, room: room))
  table(
    columns: part.columns.map(column => int(column.width) * 1fr),
    align: part.columns.map(column => if column.figures { right } else { left }),
    inset: (x: 3pt, y: 2.8pt),
    table.header(..part.columns.map(column => small(stacked(column.title)))),
    ..part.rows.map(cells).flatten(),
    ..if part.total != none { cells(part.total).map(value => table.cell(fill: wash, strong(value))) },
  )
}

#for part in data.blocks {
  if part.kind == "section" {
    section(part.title)
  } else if part.kind == "facts" {
    facts(part.rows, columns: part.columns)
  } else if part.kind == "figures" {
    figures(part.entries)
  } else if part.kind == "table" {
    grid-of(part)
  } else if part.kind == "clause" {
    clause(part.text)
  } else if part.kind == "prose" {
    block(inset: 4pt, typed(part.text, room: 170mm))
  } else {
    note(stacked(part.text))
  }
}

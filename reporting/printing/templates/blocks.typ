#import "frame.typ": data, facts, figures, framed, note, section, small, stacked, wash
#import "lettering.typ": typed

#show: framed

#let grid-of(part) = {
  set text(size: 7pt)
  let cells(row) = row.map(value => typed(value, room: 30mm))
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
  } else {
    note(stacked(part.text))
  }
}

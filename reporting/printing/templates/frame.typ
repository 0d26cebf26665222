// The page and the parts that every kind of document is made of.
// A label is an array of its translations; a value is a string.
#import "lettering.typ": lettering, typed

#let data = json("data.json")

#let languages = data.languages
#let ink = rgb("#16202b")
#let navy = rgb("#1d3a5c")
#let grey = rgb("#505a66")
#let wash = rgb("#eef2f6")
#let red = rgb("#9c1c1c")
#let hairline = 0.4pt + rgb("#c3cad3")
#let label-width = 64mm
#let padding = (x: 4pt, y: 3.3pt)

#let translations(label) = label.zip(languages).dedup(key: pair => pair.first()).map(
  ((words, language)) => text(lang: language, words),
)
// A line breaks between two languages rather than inside one.
#let inline(label) = translations(label).map(box).join([~/ ])
#let stacked(label) = translations(label).join(linebreak())
#let small(body) = {
  set par(leading: 0.45em)
  text(size: 6.5pt, fill: grey, body)
}

#let section(label) = heading(level: 2, inline(label))

// Rows of a label and one value a column. `columns` are the labels above the values.
#let facts(rows, columns: ()) = if rows.len() > 0 { table(
  columns: (label-width, ..(1fr,) * calc.max(columns.len(), 1)),
  ..if columns.len() > 0 { (table.header([], ..columns.map(label => text(size: 7.8pt, weight: "semibold", inline(label)))),) },
  ..rows
    .map(((label, ..values)) => (
      small(inline(label)),
      ..values.map(value => if value.trim() == "" [—] else { typed(value) }),
    ))
    .flatten(),
) }

// A figure must not be broken, so one that is wider than `room` is set smaller.
#let shrunk(value, room) = context {
  box(text(size: 1em * calc.min(1, room / measure(value).width), value))
}

// Figures side by side, each under its label.
#let figures(entries) = block(breakable: false, table(
  columns: (1fr,) * entries.len(),
  align: right,
  inset: (x: padding.x, y: 5pt),
  fill: (x, y) => if entries.at(x).at("main", default: false) { wash },
  table.header(..entries.map(entry => small(stacked(entry.label)))),
  ..entries.map(entry => {
    let weight = if entry.at("main", default: false) { "semibold" } else { "regular" }
    [#text(size: 9.5pt, weight: weight, shrunk(entry.value, 41mm)) #text(size: 7.5pt, fill: grey, typed(entry.unit, room: 40mm))]
  }),
))

#let note(body) = block(width: 100%, inset: padding, breakable: false, small(body))

#let letterhead(frame) = {
  block(width: 100%, inset: (bottom: 7pt), stroke: (bottom: 1.2pt + navy), below: 10pt, grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    align: bottom,
    text(size: 12pt, weight: "semibold", fill: navy, typed(frame.exchange)), small(frame.details),
  ))
  grid(
    columns: (3fr, 2fr),
    column-gutter: 8mm,
    heading(level: 1, stacked(frame.title)),
    align(right, text(size: 10.5pt, weight: "semibold", shrunk([№ #frame.number], 67mm))),
  )
}

#let demo-mark(label) = block(width: 100%, inset: 4pt, stroke: 0.7pt + red, align(center, text(
  size: 7.5pt,
  weight: "semibold",
  fill: red,
  inline(label),
)))

#let footer(frame) = small(grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  [#inline(frame.title) № #typed(frame.number)], context counter(page).display("1 / 1", both: true),
))

#let signature-block(signature) = block(above: 11pt, breakable: false, inset: 0.35pt, stroke: 0.7pt + navy, grid(
  columns: (1fr, auto),
  {
    block(width: 100%, inset: (x: padding.x, y: 5pt), text(
      size: 7.5pt,
      weight: "semibold",
      fill: navy,
      stacked(signature.heading),
    ))
    facts(signature.rows)
    note(stacked(signature.check))
  },
  if signature.qr != none { align(horizon, pad(4mm, image(bytes(signature.qr), format: "svg", width: 20mm))) },
))

// Always at the foot of the last page, where reporting/signing/parties.py puts the fields.
#let party-boxes(labels) = place(bottom, float: true, clearance: 8pt, grid(
  columns: (1fr, 1fr),
  column-gutter: 15pt,
  row-gutter: 3pt,
  ..labels.map(label => small(inline(label))),
  ..labels.map(_ => rect(width: 100%, height: 46pt, stroke: 0.7pt + navy)),
))

// A sentence in each language, side by side.
#let clause(translations) = {
  set text(size: 7.5pt)
  table(columns: (1fr,) * translations.len(), ..translations.map(words => typed(words)))
}

#let media-types = (
  csv: "text/csv",
  docx: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
  json: "application/json",
  pdf: "application/pdf",
  txt: "text/plain",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
)

#let framed(body) = {
  let frame = data.frame
  set document(title: frame.title.last() + " " + frame.number, author: frame.exchange)
  show: lettering
  set text(fill: ink)
  // Each weight is a font of its own to embed.
  set strong(delta: 200)
  set par(leading: 0.55em)
  set block(spacing: 0pt)
  set table(inset: padding, stroke: (bottom: hairline, top: none, x: none))
  set page(
    paper: "a4",
    flipped: data.at("landscape", default: false),
    margin: (x: 16mm, top: 18mm, bottom: 17mm),
    header: if frame.demo != none { demo-mark(frame.demo) },
    footer: footer(frame),
  )
  set heading(bookmarked: false)
  show heading.where(level: 1): set text(size: 10.5pt, weight: "semibold")
  show heading.where(level: 2): set text(size: 8.5pt, weight: "semibold", fill: navy)
  show heading.where(level: 2): set block(width: 100%, above: 9pt, below: 0pt, inset: padding, fill: wash)

  letterhead(frame)
  body
  signature-block(frame.signature)
  if data.at("parties_sign", default: ()).len() > 0 { party-boxes(data.parties_sign) }
  for (place, name) in data.attached.enumerate() {
    let media-type = media-types.at(lower(name.split(".").last()), default: "application/octet-stream")
    let content = read("attached-" + str(place), encoding: none)
    pdf.attach(name, content, relationship: "data", mime-type: media-type, description: name)
  }
}

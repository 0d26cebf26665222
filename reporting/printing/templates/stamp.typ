// What a party's signature shows in its field.
#import "lettering.typ": lettering, typed

#let data = json("data.json")

#show: lettering
#set page(width: 243pt, height: 44pt, margin: (x: 4pt, top: 4pt, bottom: 0pt), fill: none)
#set text(size: if "\n" in data.company { 7pt } else { 8pt }, fill: rgb("#1d3a5c"))
#set par(leading: 0.4em)

#block(width: 100%, height: 100%, clip: true, [#strong(data.at) \ #typed(data.name) \ #typed(data.company)])

// The fonts, and how text that people typed is set.

#let lettering(body) = {
  // What these two lack, Typst looks for in the other fonts that it was given.
  set text(font: ("Noto Sans", "Noto Emoji"), size: 8.5pt, number-width: "tabular", hyphenate: false)
  // Overhanging punctuation and ligatures would blur the columns and the text that is copied out.
  set text(overhang: false, ligatures: false)
  // A keycap starts with a plain digit, which would otherwise come from the main font.
  // The rule is slow, so it is set only where there is one.
  if "\u{20E3}" in read("data.json") {
    show regex("[0-9#*]\u{FE0F}?\u{20E3}"): set text(font: "Noto Emoji")
    body
  } else { body }
}

// The signs of a word, with each stand-in such as [U+4E2D] kept whole.
#let signs(word) = {
  let stand-in = regex("\\[U\\+[0-9A-F]{4,6}\\]")
  let stand-ins = word.matches(stand-in).map(found => (found.text,)) + ((),)
  word.split(stand-in).map(str.clusters).zip(stand-ins).flatten()
}

// Typst lets a word that is wider than its column run off the page. An empty box is a place to break
// that adds no character to the text. `room` is the width that the column is sure to have.
// Measuring is slow, and is spared for ordinary words: none of their letters is wider than `widest`.
#let ordinary = regex("^[ -~\u{A0}-\u{17F}\u{400}-\u{45F}\u{490}-\u{4FF}\u{202F}]*$")
#let widest = 11pt
#let typed(value, room: 50mm) = {
  let is-short(word) = word.len() < 8 or (word.clusters().len() * widest <= room and ordinary in word)
  let fitted(word) = if is-short(word) { word } else {
    context if measure(word).width > room { signs(word).join(box()) } else { word }
  }
  value.split("\n").map(line => line.split(" ").map(fitted).join(" ")).join(linebreak())
}

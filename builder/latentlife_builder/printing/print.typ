// The look of the printed book and problem sheets. Only fonts that come with Typst are used.
#let ink = rgb("#10344d")
#let horizontalrule = line(length: 100%, stroke: 0.5pt)

#let code(source) = block(
  width: 100%, inset: (x: 7pt, y: 6pt), fill: rgb("#f4f6f8"), breakable: source.split("\n").len() > 14,
  raw(source, lang: "python", block: true),
)
#let printed(lines) = block(width: 100%, inset: (x: 7pt), raw(lines, block: true))
#let caption(label, words) = text(size: 9.5pt, if label != "" { strong(label + ". ") } + emph(words))
#let remark(label, words) = block(sticky: true, caption(label, words))
#let picture(path, label, words) = block(breakable: false, width: 100%, align(center, {
  image(path, width: 86%, alt: words)
  caption(label, words)
}))
#let illustration(path) = box(image(path))
#let numbered(formula, number) = block(
  breakable: false, grid(columns: (1fr, auto), column-gutter: 1em, align: horizon, formula, number),
)
#let term(key, words) = [#metadata(key)<term>#strong(words)]
#let index(..entries) = columns(2, context {
  set par(justify: false, hanging-indent: 1em, spacing: 0.65em)
  let (marks, initial) = (query(<term>), none)
  for (key, entry) in entries.pos() {
    if key.clusters().at(0, default: "") != initial { v(1.3em, weak: true) }
    initial = key.clusters().at(0, default: "")
    let places = marks.filter(mark => mark.value == key).map(mark => mark.location())
    let pages = places.dedup(key: at => at.page()).map(at => link(at, str(counter(page).at(at).first())))
    par((entry, ..pages).join(", "))
  }
})
#let results(columns, head, body) = block(breakable: body.len() > 16 * columns, width: 100%, align(center, {
  set text(size: if columns > 8 { 7.5pt } else { 9pt })
  table(columns: columns, table.hline(), table.header(..head), table.hline(), ..body, table.hline())
}))

#let common(title, author, body) = {
  set document(title: title, author: if author == "" { () } else { author }, date: none)
  set page(paper: "a4", margin: (x: 2.2cm, y: 2.4cm), numbering: "1")
  set text(size: 11pt, lang: "en", region: "gb")
  set par(justify: true)
  set table(stroke: none, inset: (x: 5pt, y: 3.2pt))
  set table.hline(stroke: 0.5pt)
  show table: set par(justify: false)
  show table: set align(left)
  show figure: set block(breakable: true)
  show heading: set text(fill: ink)
  show heading: set block(above: 1.5em, below: 0.8em)
  show heading: set par(justify: false)
  show raw.where(block: true): set text(size: 6.9pt)
  show raw.where(block: true): set par(justify: false)
  // The other fonts put a hat through a tall letter, or beside it.
  show regex("\\p{L}\u{302}"): set text(font: "New Computer Modern")
  // A formula that is wider than the page is made smaller, since it cannot be broken.
  show math.equation.where(block: true): formula => layout(room => {
    let width = measure(formula).width
    if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, formula)) } else { align(center, formula) }
  })
  body
}

#let sheet(title, course, author, institution, body) = common(title, author, {
  let names = (course, author, institution).filter(name => name != "")
  if names.len() > 0 { block(text(size: 9.5pt, style: "italic", names.join(" · "))) }
  par(justify: false, text(size: 17pt, weight: "bold", fill: ink, title))
  parbreak()
  [The exercises use the data and functions of the chapter's notebook, which also checks your answers.]
  parbreak()
  body
})

#let book(title, course, author, institution, body) = common(title, author, {
  page(numbering: none, align(horizon, {
    set par(justify: false)
    text(size: 40pt, weight: "bold", fill: ink, title)
    parbreak()
    if course == "" { block(text(size: 16pt)[Estimating lifetimes that were never fully seen]) }
    if author != "" { block(text(size: 18pt, author)) }
    if institution != "" { block(text(size: 14pt, institution)) }
    v(2em)
    [Every number and figure here was computed by the course's notebooks. They also hold the plotting code, and the figures that move.]
  }))
  show outline.entry.where(level: 1): entry => block(above: 1.1em, strong(entry))
  outline(depth: 2)
  show heading.where(level: 1): chapter => pagebreak(weak: true) + block(below: 1em, text(size: 20pt, chapter))
  set page(header: context {
    let chapters = query(heading.where(level: 1))
    let begun = chapters.filter(chapter => chapter.location().page() <= here().page())
    if begun.len() > 0 and begun.last().location().page() < here().page() {
      align(right, text(size: 9pt, style: "italic", begun.last().body))
    }
  })
  body
})

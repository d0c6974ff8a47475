// Access to what the workflow generates. Its files lie beside this one when it is compiled.

#let numbers = json("numbers.json")
#let captions = json("captions.json")

// "-1.2e-05" as −1.2 × 10⁻⁵.
#let typeset(formatted) = {
  let (mantissa, ..exponent) = formatted.split("e")
  let minus(digits) = digits.replace("-", "−")
  if exponent == () { minus(mantissa) } else {
    box[#minus(mantissa) × 10#super(minus(str(int(exponent.first()))))]
  }
}
#let n(name) = typeset(numbers.at(name).text)
#let value(name) = numbers.at(name).value

#let plot(name, width: 100%) = [
  #figure(image(name + ".pdf", width: width), caption: captions.at(name)) #label(name)
]

#let rules(columns, header, cells, align: auto) = table(
  columns: columns,
  stroke: none,
  align: align,
  inset: (x: 5pt, y: 3pt),
  table.hline(stroke: 0.8pt),
  table.header(..header.map(strong), table.hline(stroke: 0.4pt)),
  ..cells,
  table.hline(stroke: 0.8pt),
)

#let significant(x, digits) = if x == 0 { "0" } else {
  let power = calc.floor(calc.log(calc.abs(x)))
  if power < -3 {
    str(calc.round(x / calc.pow(10.0, power), digits: digits - 1)) + "e" + repr(power)
  } else { str(calc.round(x, digits: digits - 1 - power)) }
}

// A CSV table; `digits` has the significant digits of each column, or none for text.
#let printed(name, header, digits, caption) = {
  let cell((text, digits)) = if digits == none { text } else {
    typeset(significant(float(text), digits))
  }
  let cells = csv(name + ".csv").slice(1).map(row => row.zip(digits).map(cell)).flatten()
  let align = digits.map(d => if d == none { left } else { right })
  [#figure(rules(header.len(), header, cells, align: align), caption: caption) #label(name)]
}

#let claims = csv("claims.csv", row-type: dictionary)

#let claims-table = {
  set text(size: 8pt)
  set par(justify: false)
  let verdict(word) = if word == "confirmed" { word } else { strong(word) }
  let cells = claims
    .enumerate(start: 1)
    .map(((k, c)) => (str(k), c.section, c.claim, c.criterion, c.ours, c.published, verdict(c.verdict)))
  let header = ("", "Sec.", "Claim", "Criterion", "Ours", "Published", "Verdict")
  rules((auto, auto, 3fr, 2.6fr, 2.1fr, 1.4fr, 1.3fr), header, cells.flatten(), align: left)
}

// The claims with one verdict, as a list under a heading; nothing if there are none.
#let claims-that-are(verdict, title) = {
  let found = claims.enumerate(start: 1).filter(((_, c)) => c.verdict == verdict)
  if found != () {
    block(sticky: true, strong(title))
    list(..found.map(((k, c)) => [Claim #k. #c.claim. _Ours:_ #c.ours.]))
  }
}

// Rows are changed in place, so that an answer from the server never takes the cursor away.
// The user's text is only ever set as text.
const LABELS = 2 // the columns after the name: condition and replicate

const make = (tag, properties = {}) => Object.assign(document.createElement(tag), properties)

function new_row(columns) {
  const row = make("tr")
  row.append(make("th", { scope: "row" }))
  for (let column = 0; column < columns - 1; column++) {
    const cell = row.insertCell()
    if (column >= LABELS) continue
    const input = make("input", { type: "text", autocomplete: "off", spellcheck: false })
    input.dataset.column = column
    cell.append(input)
  }
  return row
}

function fill(row, { name, labels, hints, cells }, header) {
  row.cells[0].textContent = name
  row.querySelectorAll("input").forEach((input, column) => {
    input.ariaLabel = `${header[1 + column]} of ${name}`
    input.placeholder = hints[column]
    if (!input.dataset.typing) input.value = labels[column]
  })
  cells.forEach((text, i) => {
    const cell = row.cells[1 + LABELS + i]
    cell.textContent = text
    cell.dataset.name = header[1 + LABELS + i]
  })
}

export function render({ model }) {
  const table = make("table", { className: "ruled labels", ariaLabel: "Samples" })
  const head = table.createTHead().insertRow()
  head.append(...model.header.map((textContent) => make("th", { scope: "col", textContent })))
  const body = table.createTBody()

  function draw() {
    while (body.rows.length > model.rows.length) body.deleteRow(-1)
    while (body.rows.length < model.rows.length) body.append(new_row(model.header.length))
    model.rows.forEach((row, i) => fill(body.rows[i], row, model.header))
  }

  const place = (input) => [input.closest("tr").sectionRowIndex, Number(input.dataset.column)]

  // `block` holds rows of texts, of which the first goes where the input is.
  function send(input, block) {
    const [top, left] = place(input)
    delete input.dataset.typing
    const edits = block.slice(0, model.rows.length - top).flatMap((texts, i) =>
      texts.slice(0, LABELS - left).map((text, j) => (
        { row: top + i, name: model.rows[top + i].name, column: left + j, text })))
    model.send_msg({ edits })
  }

  body.addEventListener("input", ({ target }) => { target.dataset.typing = "yes" })
  body.addEventListener("change", ({ target }) => send(target, [[target.value]]))
  body.addEventListener("focusout", ({ target }) => { delete target.dataset.typing })
  body.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "")
    if (!/[\t\n]/.test(text)) return
    event.preventDefault() // cells from a spreadsheet fill the table from here
    send(event.target, text.split(/\r?\n/).map((line) => line.split("\t")))
  })
  body.addEventListener("keydown", ({ key, target, isComposing }) => {
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[key]
    if (!step || isComposing) return
    const [row, column] = place(target)
    body.rows[row + step]?.querySelectorAll("input")[column].focus()
  })

  model.on("rows", draw)
  draw()
  return table
}

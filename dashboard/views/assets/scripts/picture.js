// Saves a plot as a PNG. Its key is drawn below it, as the page keeps that outside the plot.
const MARGIN = 12
const SAMPLE = 36 // the length of a curve's line in the key

function keyed(plot) {
  const drawn = plot.renderers.filter(({ glyph, tags, data_source }) =>
    tags.length && ["Line", "Scatter"].includes(glyph.type) && data_source.get_length())
  const first = (renderer) => drawn.find((other) => other.tags[0] === renderer.tags[0])
  return drawn.filter((renderer) => renderer === first(renderer) && !renderer.tags.includes("unkeyed"))
}

function draw_sample(pen, glyph, x, y) {
  pen.strokeStyle = pen.fillStyle = glyph.line_color.value ?? glyph.fill_color.value
  pen.beginPath()
  if (glyph.type === "Scatter") {
    pen.arc(x + SAMPLE / 2, y, 3, 0, 2 * Math.PI)
    pen.fill()
    return
  }
  pen.lineWidth = glyph.line_width.value
  pen.setLineDash(Array.isArray(glyph.line_dash.value) ? glyph.line_dash.value : [])
  pen.moveTo(x, y)
  pen.lineTo(x + SAMPLE, y)
  pen.stroke()
}

divrate.save_picture = (tool) => {
  const view = [...Bokeh.index.all_views()].find(({ model }) => model.toolbar?.tools.includes(tool))
  const { width, height } = view.bbox
  const page = getComputedStyle(document.body)
  const size = parseFloat(view.model.title.text_font_size)
  const font = `${size}px ${page.fontFamily}`
  const canvas = document.createElement("canvas")
  const pen = canvas.getContext("2d")

  pen.font = font
  let [x, y] = [MARGIN, height + size]
  const entries = keyed(view.model).reverse().map(({ glyph, tags: [label] }) => {
    const length = SAMPLE + 2 * MARGIN + pen.measureText(label).width
    if (x > MARGIN && x + length > width) [x, y] = [MARGIN, y + 1.5 * size]
    x += length
    return { glyph, label, left: x - length, middle: y }
  })

  canvas.width = width * devicePixelRatio
  canvas.height = (y + size) * devicePixelRatio
  pen.scale(devicePixelRatio, devicePixelRatio)
  Object.assign(pen, { font, textBaseline: "middle", fillStyle: page.backgroundColor })
  pen.fillRect(0, 0, width, y + size)
  pen.drawImage(view.export("png").canvas, 0, 0, width, height)
  for (const { glyph, label, left, middle } of entries) {
    draw_sample(pen, glyph, left, middle)
    pen.fillStyle = page.color
    pen.fillText(label, left + SAMPLE + MARGIN / 2, middle)
  }
  const link = { href: canvas.toDataURL(), download: `divrate-${view.model.name}.png` }
  Object.assign(document.createElement("a"), link).click()
}

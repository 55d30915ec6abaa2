// Sends files in pieces, each after the server has taken the one before. One large message
// would close the websocket.
const PIECE = 2 << 20

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

// A file that misses the box would have the browser leave the page, and all the work on it.
function takeStrayDrops(input, take) {
  const isStray = (event) =>
    !event.defaultPrevented && input.checkVisibility() &&
    event.dataTransfer.types.includes("Files") && event.composedPath()[0].type !== "file"

  window.addEventListener("dragover", (event) => {
    if (isStray(event)) event.preventDefault()
  })
  window.addEventListener("drop", (event) => {
    if (!isStray(event)) return
    event.preventDefault()
    if (!input.disabled) take([...event.dataTransfer.files])
  })
}

export function render({ model, el }) {
  el.innerHTML =
    `<label><span></span><small></small><input type="file"><progress hidden></progress></label>`
  const label = el.querySelector("label")
  const [text, hint, input, progress] = label.children
  text.textContent = model.prompt
  hint.textContent = model.hint
  input.multiple = model.multiple
  for (const event of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(event, () => label.classList.toggle("over", event === "dragenter"))
  }

  let answered = () => {}
  model.on("msg:custom", (reply) => answered(reply.accepted))

  async function send(file, first) {
    let offset = 0
    do {
      const data = await base64(file.slice(offset, offset + PIECE))
      const accepted = new Promise((resolve) => { answered = resolve })
      model.send_msg({ name: file.name, size: file.size, offset, data, first })
      if (!(await accepted)) return
      offset += PIECE
      progress.value = Math.min(offset / file.size, 1) || 0
    } while (offset < file.size)
  }

  async function sendAll(files) {
    let outcome = model.prompt
    input.disabled = true
    progress.hidden = false
    for (const [i, file] of files.entries()) {
      text.textContent = `Sending ${file.name}`
      progress.value = 0
      await send(file, i === 0).catch(() => { outcome = `${file.name} cannot be opened. Try again.` })
    }
    text.textContent = outcome
    input.value = ""
    input.disabled = false
    progress.hidden = true
  }

  input.addEventListener("change", () => sendAll([...input.files]))
  if (model.multiple) takeStrayDrops(input, sendAll)
}

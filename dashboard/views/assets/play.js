// Moves `slider` on while the Play button, `source`, is down. The browser keeps the time: frames
// that the server pushed would pile up on a slow one, and hold back every other control.
const FRAME_MS = 70
const turn = (source.turn = Symbol())

function step() {
  if (source.turn !== turn || !source.active) return
  if (slider.value >= slider.end) {
    source.active = false
  } else {
    slider.value += 1
    setTimeout(() => requestAnimationFrame(step), FRAME_MS)
  }
}

if (source.active && slider.value >= slider.end) slider.value = 0
setTimeout(step, FRAME_MS)

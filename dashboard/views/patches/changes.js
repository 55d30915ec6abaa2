// Holds the server's changes, in order, until all that is being built has been drawn.
//
// The fault without it: if results arrive while Compare is being built, it stays empty and busy.
//
// Bokeh builds new parts of a page in steps, and a change that comes between them is lost, or
// throws and takes the rest of its message along.
function layout_prototype() {
  try {
    return Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype
  } catch {
    return undefined
  }
}

export default (_args, bokeh_document) => {
  const prototype = layout_prototype()
  const build = prototype?.build_child_views
  if (typeof build !== "function" || typeof bokeh_document.apply_json_patch !== "function") return

  const apply = bokeh_document.apply_json_patch.bind(bokeh_document)
  const waiting = []
  let building = 0

  function apply_waiting() {
    while (building === 0 && waiting.length > 0) apply(...waiting.shift())
  }

  prototype.build_child_views = async function (...args) {
    building += 1
    try {
      return await build.apply(this, args)
    } finally {
      // The caller draws them as soon as this returns, before any timer.
      setTimeout(() => {
        building -= 1
        apply_waiting()
      })
    }
  }

  bokeh_document.apply_json_patch = (...patch) => {
    waiting.push(patch)
    apply_waiting()
  }
}

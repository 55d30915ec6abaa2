// Runs once, when the page is ready. Bokeh builds new parts of a page in steps, and a change from
// the server that comes between them is lost, or throws and takes the rest of its message along.
// So the server's changes wait here, in order, until all that is being built has been drawn.
export default (_args, bokeh_document) => {
  const { prototype } = Bokeh.require("models/layouts/layout_dom").LayoutDOMView
  const build = prototype.build_child_views
  const apply = bokeh_document.apply_json_patch.bind(bokeh_document)
  const waiting = []
  let building = 0

  function apply_waiting() {
    while (building === 0 && waiting.length > 0) apply(...waiting.shift())
  }

  prototype.build_child_views = async function () {
    building += 1
    try {
      return await build.call(this)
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

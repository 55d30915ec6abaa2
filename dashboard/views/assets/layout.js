// Runs once, when the page is ready. For each new curve or box, Bokeh restyles and repaints all
// the pages, which is most of what a lesson or a file costs. Here it restyles one, once a frame.
export default (_args, _document, _data, { index }) => {
  const [app] = index.roots
  const stale = new Set()
  let is_waiting = false
  // Bokeh misses it when a plot is revealed, or squeezed by text, and the page keeps its size.
  const resized = new ResizeObserver(() => app.compute_layout())

  function lay_out_soon() {
    if (is_waiting) return
    is_waiting = true
    requestAnimationFrame(() => {
      is_waiting = false
      for (const view of stale) view.update_layout()
      stale.clear()
      listen() // a page or a plot may be new
      app.compute_layout()
    })
  }

  function listen() {
    for (const view of [app, ...app.child_views]) {
      view.invalidate_layout = () => {
        stale.add(view)
        lay_out_soon()
      }
    }
    for (const view of index.all_views()) {
      if (view.model.toolbar && view.model.renderers) resized.observe(view.el)
    }
  }

  listen()
}

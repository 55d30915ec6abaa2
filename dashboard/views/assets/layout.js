// Runs once, when the page is ready. For each new curve or box, Bokeh restyles and repaints all
// the pages, which is most of what a lesson or a file costs. Here it restyles only the page that
// asked, and only when the layout is next needed.
export default (_args, _document, _data, { index }) => {
  const [app] = index.roots
  const stale = new Set()
  // Bokeh misses it when a plot is revealed, or squeezed by text, and the page keeps its size.
  const resized = new ResizeObserver(() => app.compute_layout())

  function listen() {
    for (const view of [app, ...app.child_views]) {
      view.invalidate_layout = () => {
        stale.add(view)
        requestAnimationFrame(() => {
          if (stale.size > 0) app.compute_layout()
        })
      }
    }
    for (const view of index.all_views()) {
      if (view.model.toolbar && view.model.renderers) resized.observe(view.el)
    }
  }

  const compute_layout = app.compute_layout.bind(app)
  app.compute_layout = () => {
    if (stale.size > 0) {
      for (const view of stale) view.update_layout()
      stale.clear()
      listen() // a page or a plot may be new
    }
    compute_layout()
  }
  listen()
}

// Runs once, when the page is ready. For each new curve or box, Bokeh restyles and repaints all
// the pages, which is most of what a lesson or a file costs. Here it restyles only the page that
// asked, and only when the layout is next needed.
export default (_args, _document, _data, { index }) => {
  const [app] = index.roots
  const [known, stale] = [new WeakSet(), new Set()]
  // Bokeh misses it when a plot is revealed, or squeezed by text, and the page keeps its size.
  const resized = new ResizeObserver(() => app.compute_layout())

  function restyle_later(view) {
    stale.add(view)
    requestAnimationFrame(() => {
      if (stale.size > 0) app.compute_layout()
    })
  }

  function adopt_new_views() {
    for (const page of app.child_views.filter((view) => !known.has(view))) {
      known.add(page)
      const update_layout = page.update_layout.bind(page)
      page.invalidate_layout = () => restyle_later(page)
      page.update_layout = () => {
        if (stale.has(page)) update_layout()
      }
    }
    for (const view of index.all_views()) {
      if (view.model.toolbar && view.model.renderers) resized.observe(view.el)
    }
  }

  const compute_layout = app.compute_layout.bind(app)
  app.invalidate_layout = () => restyle_later(app)
  app.compute_layout = () => {
    if (stale.size > 0) {
      app.update_layout()
      stale.clear()
      adopt_new_views()
    }
    compute_layout()
  }
  adopt_new_views()
}

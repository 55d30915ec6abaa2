// Restyles only the page that asked, and only when the layout is next needed.
//
// Measured: opening "Your data" for the first time takes 0.43 times as long.
//
// For each new curve or box, Bokeh would restyle and repaint all the pages.
const WRAPPED = ["invalidate_layout", "update_layout", "compute_layout"]

export default (_args, _document, _data, { index }) => {
  const app = index.roots?.[0]
  const methods = [index.all_views, ...WRAPPED.map((name) => app?.[name])]
  if (!Array.isArray(app?.child_views) || methods.some((one) => typeof one !== "function")) return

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

// Runs once, when the page is ready. Bokeh restyles and measures every part of the page for each
// new curve or box, which is most of what a lesson costs. Here it does so once a frame.
export default (_args, document, _data, { index }) => {
  const [page] = index.roots
  let wanted = null

  const later = (work) => {
    if (wanted === null) {
      requestAnimationFrame(() => {
        const restyle = wanted === "restyle"
        wanted = null
        if (restyle) page.update_layout()
        page.compute_layout()
      })
    }
    if (wanted !== "restyle") wanted = work
  }

  page.invalidate_layout = () => later("restyle")
  // Bokeh does not notice that a part has been revealed by its style, and would leave its plots blank.
  document.on_change(({ attr }) => {
    if (attr === "styles") later("measure")
  })
}

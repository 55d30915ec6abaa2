// The sliders would go on moving, beside plots that no longer follow them.
const notice = document.createElement("p")
notice.className = "connection-lost"
notice.setAttribute("role", "alert")
notice.textContent =
  "The connection to the server is lost, so the plots no longer follow the controls. " +
  "Reload the page, and give any files again."
document.body.append(notice)

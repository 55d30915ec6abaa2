export function render({ model }) {
  const box = document.createElement("div");
  const draw = () => {
    const scrolled = box.querySelector(".scroll")?.scrollLeft ?? 0;
    const focused = box.querySelector("select:focus")?.dataset.place;
    box.innerHTML = model.html; // the server has escaped the user's text
    box.querySelector(".scroll")?.scrollTo(scrolled, 0);
    box.querySelector(`[data-place="${focused}"]`)?.focus({ preventScroll: true });
  };
  box.addEventListener("change", ({ target }) => {
    // With the time, the same choice made twice is still a change.
    model.picked = [Number(target.dataset.place), target.value, Date.now()];
    // The list shows how the file was read, so it waits for the server, which may refuse.
    target.value = target.querySelector("[selected]").value;
  });
  model.on("html", draw);
  draw();
  return box;
}

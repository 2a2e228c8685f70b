// Show the figures that were computed for the sliders' setting. Users' names go in as text only.
for (const plot of document.querySelectorAll(".cedant .what-if")) {
  const views = JSON.parse(plot.dataset.views);
  const sliders = [...plot.querySelectorAll("input")];
  const body = plot.querySelector("tbody");
  const blank = body.rows[0].cloneNode(true);

  plot.oninput = () => {
    const view = views[sliders.map((slider) => slider.value).join()];
    plot.querySelector(".title").textContent = view.sentence;
    sliders.forEach((slider, index) => {
      slider.nextElementSibling.textContent = view.settings[index];
      slider.setAttribute("aria-valuetext", view.settings[index]);
    });
    body.replaceChildren(
      ...view.rows.map(([choice, text, bar, best]) => {
        const row = blank.cloneNode(true);
        row.className = best ? "best" : "";
        row.cells[0].textContent = choice;
        row.cells[1].textContent = text;
        row.querySelector("span").style.cssText = bar;
        return row;
      }),
    );
  };
  plot.oninput();
  plot.querySelector(".sliders").hidden = false;
}

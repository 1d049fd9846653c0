// Moves the whole answer with the budget, without a reload. The server words every part of it.

function followBudget(form) {
  const slider = form.querySelector("[type=range]");
  const box = form.elements.budget_change_percent;
  const further = document.getElementById("further").elements;
  const parts = () => document.querySelectorAll("[data-part]");
  let isFetching = false;
  let isBehind = false;

  function show(fresh) {
    for (const part of parts()) {
      const next = fresh.getElementById(part.id);
      part.replaceChildren(...next.childNodes);
      part.classList.remove("stale");
    }
    drawCharts();
    const { query } = fresh.getElementById("answer").dataset;
    history.replaceState(null, "", `${form.action}?${query}`);
    document.querySelectorAll("a[data-with-query]").forEach((link) => (link.search = query));
    // These links keep their own part of the address, such as the run or the language.
    for (const link of document.querySelectorAll("#change-inputs, a[lang]")) {
      const own = [...new URLSearchParams(link.search)].filter(([name]) => ["from", "language"].includes(name));
      link.search = `${query}&${new URLSearchParams(own)}`;
    }
  }

  // One request at a time: a drag skips the budgets that it passed while waiting.
  async function update() {
    isBehind = isFetching;
    if (isFetching) return;
    isFetching = true;
    const slow = setTimeout(() => parts().forEach((part) => part.classList.add("stale")), 400);
    for (const name of ["budget_change", "option", "per_daly"]) if (further[name]) further[name].value = "";
    try {
      const asked = new URLSearchParams(new FormData(form));
      // A whole number reads the same in every language, which spares the server a redirect.
      if (!/[.,]/.test(box.value)) asked.delete("written_in");
      const response = await fetch(`${form.dataset.panel}?${asked}`);
      if (!response.ok) throw new Error(response.statusText);
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
      const percent = new URLSearchParams(fresh.getElementById("answer").dataset.query).get(box.name);
      further.last_percent.value = percent ?? "";
      if (!isBehind && percent && document.activeElement === box) slider.value = Number(percent.replace("−", "-").replace(",", "."));
      show(fresh);
    } catch {
      // The old figures must not stay beside the new budget.
      return form.submit();
    } finally {
      clearTimeout(slow);
      isFetching = false;
    }
    if (isBehind) update();
  }

  slider.addEventListener("input", () => {
    box.value = slider.value > 0 ? `+${slider.value}` : slider.value.replace("-", "−");
    update();
  });
  box.addEventListener("change", update);
  // The years are in the title too, and in the other forms.
  form.querySelectorAll("select").forEach((menu) => menu.addEventListener("change", () => form.submit()));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    update();
  });
}

document.querySelectorAll("form[data-panel]").forEach(followBudget);

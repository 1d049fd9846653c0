// Moves the whole answer with the budget, without a reload. The server words every part of it.

const PERCENT = "budget_change_percent";
const hasError = () => Boolean(document.querySelector("#alerts [role=alert]"));

// A plan's page says its percentage in its address, even if nothing was asked.
function stateTheBudget() {
  const address = new URL(location);
  const percent = new URL(document.querySelector(".tabs [aria-current]").href).searchParams.get(PERCENT);
  address.searchParams.delete("earlier");
  if (percent) address.searchParams.set(PERCENT, percent);
  history.replaceState(null, "", address);
}

function followBudget(form) {
  const slider = form.querySelector("[type=range]");
  const box = form.elements[PERCENT];
  const further = document.getElementById("further").elements;
  const parts = () => document.querySelectorAll("[data-part]");
  let shownAt = location.search;
  // Each drag, key press or typed budget is one move, and one step for Back.
  let [move, moveShown, next] = [0, null, null];
  let isFetching = false;
  let isBehind = false;

  function show(fresh, ofMove, isLatest) {
    for (const part of parts()) {
      part.replaceChildren(...fresh.getElementById(part.id).childNodes);
      part.classList.remove("stale");
    }
    drawCharts();
    const { query, percent, typed } = fresh.getElementById("answer").dataset;
    if (isLatest) [box.value, slider.value] = [typed, percent];
    if (hasError() || query === form.elements.earlier.value) return;
    history[ofMove === moveShown ? "replaceState" : "pushState"](null, "", `${form.action}?${query}`);
    [shownAt, moveShown] = [location.search, ofMove];
    form.elements.earlier.value = further.earlier.value = query;
    for (const name of ["budget_change", "option", "per_daly"]) further[name].value = "";
    document.querySelectorAll("a[data-with-query]").forEach((link) => (link.search = query));
    // These links keep their own part of the address, such as the run or the language.
    for (const link of document.querySelectorAll("#change-inputs, a[lang]")) {
      const own = [...new URLSearchParams(link.search)].filter(([name]) => ["from", "language"].includes(name));
      link.search = `${query}&${new URLSearchParams(own)}`;
    }
  }

  // One request at a time: a drag skips the budgets that it passed while waiting.
  async function update(ofMove) {
    [isBehind, next] = [isFetching, ofMove];
    if (isFetching) return;
    isFetching = true;
    const slow = setTimeout(() => parts().forEach((part) => part.classList.add("stale")), 400);
    try {
      const [text, asked] = [box.value, new URLSearchParams(new FormData(form))];
      // A whole number reads the same in every language, which spares the server a redirect.
      if (!/[.,]/.test(text)) asked.delete("written_in");
      const response = await fetch(`${form.dataset.panel}?${asked}`);
      if (!response.ok) throw new Error(response.statusText);
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
      show(fresh, ofMove, !isBehind && box.value === text);
    } catch {
      // The old figures must not stay beside the new budget.
      return form.submit();
    } finally {
      clearTimeout(slow);
      isFetching = false;
    }
    if (isBehind) update(next);
  }

  slider.addEventListener("input", () => {
    box.value = slider.value > 0 ? `+${slider.value}` : slider.value.replace("-", "−");
    update(move);
  });
  slider.addEventListener("change", () => move++);
  box.addEventListener("change", () => update(move++));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    update(move++);
  });
  // The years are in the title and the other forms too. A budget that was a sum stays one.
  for (const menu of form.querySelectorAll("select")) {
    menu.addEventListener("change", () => {
      const asked = new URLSearchParams(form.elements.earlier.value);
      asked.set(menu.name, menu.value);
      location.assign(`${form.action}?${asked}`);
    });
  }
  addEventListener("popstate", () => location.search !== shownAt && location.reload());
}

if (document.querySelector(".tabs:not([data-tab=options])") && !hasError()) stateTheBudget();
document.querySelectorAll("form[data-panel]").forEach(followBudget);

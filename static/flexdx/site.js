// Conveniences only: every page works without this file.

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);

function reveal(element) {
  for (let box = element; box; box = box.parentElement?.closest("details")) {
    if (box.tagName === "DETAILS") box.open = true;
  }
}

function revealLinkTarget() {
  reveal(document.getElementById(decodeURIComponent(location.hash.slice(1))));
}

async function followProgress(bar) {
  for (let pause = 60; ; pause = Math.min(pause * 1.3, 1000)) {
    try {
      const response = await fetch(bar.dataset.status);
      if (response.status === 404) break;
      const status = await response.json();
      if (status.finished) break;
      bar.value = 100 * status.progress;
      const label = document.getElementById("status");
      if (label.textContent !== status.label) label.textContent = status.label;
    } catch {
      pause = 3000; // the server is restarting or busy, and the run will go on
    }
    await new Promise((resume) => setTimeout(resume, pause));
  }
  location.reload();
}

function makeSortable(table) {
  const headers = [...table.tHead.rows[0].cells];
  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const rising = header.getAttribute("aria-sort") !== "ascending";
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", rising ? "ascending" : "descending");
      const rows = [...table.tBodies[0].rows];
      rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], rising ? 1 : -1));
      table.tBodies[0].append(...rows);
    });
  });
}

// In a column of numbers, cells with words come last either way.
function compareCells(a, b, direction) {
  const [x, y] = [a.dataset.value, b.dataset.value];
  if (x && y) return direction * (x - y);
  if (x || y) return x ? -1 : 1;
  return direction * a.textContent.localeCompare(b.textContent, document.documentElement.lang, { numeric: true });
}

function fillInOnChoice(box) {
  const names = new Set([...box.list.options].map((option) => option.value));
  const fillIn = () => document.getElementById("fill-in").click();
  // Typing "Niger" may be the start of "Nigeria", so only a pick from the list counts.
  box.addEventListener("input", (event) => {
    const picked = !event.inputType || event.inputType === "insertReplacementText";
    if (picked && names.has(box.value)) fillIn();
  });
  pressOnEnter(box, "fill-in");
}

function pressOnEnter(box, button) {
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    document.getElementById(button).click();
  });
}

function showOwnFigures(form) {
  form.addEventListener("input", ({ target }) => {
    const origin = document.getElementById(`${target.id}-origin`);
    if (!origin) return;
    origin.textContent = form.dataset.own;
    target.closest(".field").classList.remove("needed");
  });
}

// The server knows the formulas, so it is asked for the form again, and what follows is copied in.
async function refreshDefaults({ target: { form } }) {
  const sent = new FormData(form);
  const texts = [...sent].filter(([name, value]) => typeof value === "string" && name !== "kept_file");
  const body = new URLSearchParams([...texts, ["action", "refresh"]]);
  // Another currency converts the prices only when its own button is pressed.
  body.set("currency", sent.get("shown_currency"));
  body.set("exchange_rate", form.elements.exchange_rate.defaultValue);
  const asked = (form.latestRefresh = fetch(form.getAttribute("action"), { method: "POST", body }));
  const html = await asked.then((response) => (response.ok ? response.text() : ""), () => "");
  if (!html || form.latestRefresh !== asked) return;
  const page = new DOMParser().parseFromString(html, "text/html");
  const copy = (id) => {
    const [old, fresh] = [document, page].map((one) => one.getElementById(id));
    if (old && fresh) old.replaceChildren(...fresh.childNodes);
  };
  for (const fresh of page.querySelectorAll("[name^='costs.'], [name=shown_gdp]")) {
    const box = form.elements[fresh.name];
    if (box?.value !== sent.get(fresh.name) || box.value === fresh.value) continue;
    const isSelected = box === document.activeElement && box.selectionEnd > box.selectionStart;
    box.value = fresh.value;
    if (isSelected) box.select();
    copy(`${fresh.name}-about`);
  }
  each("[data-refreshed]", (part) => copy(part.id));
}

function refuseLargeFile(chooser) {
  chooser.addEventListener("change", () => {
    const tooLarge = chooser.files[0]?.size > Number(chooser.dataset.limit);
    chooser.setCustomValidity(tooLarge ? chooser.dataset.tooLarge : "");
    chooser.reportValidity();
  });
}

function showCurrency(box) {
  box.addEventListener("input", () => each("[data-currency]", (unit) => (unit.textContent = box.value)));
}

function showNameInMenus(item) {
  const [name, key] = ["name", "key"].map((field) => item.elements[`${item.id}.${field}`]);
  name.addEventListener("input", () => {
    item.querySelector("legend span").textContent = name.value;
    each(`:is(${item.dataset.offeredIn}) option`, (option) => {
      if (option.value === key.value) option.text = name.value;
    });
  });
}

function openWhereChanged(form) {
  const changed = document.getElementById(form.dataset.focusOn);
  if (!changed) return;
  reveal(changed);
  changed.scrollIntoView();
  const controls = [...changed.querySelectorAll("input:not([type=hidden]), select, button")];
  controls.find((one) => !one.closest("details:not([open])"))?.focus({ preventScroll: true });
}

each("progress[data-status]", followProgress);
each("body:not(.brief) table[data-sortable]", makeSortable);
each("input#country:has(~ #fill-in)", fillInOnChoice);
each("input#currency", showCurrency);
each("input#exchange_rate", (box) => pressOnEnter(box, "convert"));
each("[data-offered-in]", showNameInMenus);
each("form[data-own]", showOwnFigures);
each("#gdp_per_head, #case_finding", (part) => part.addEventListener("change", refreshDefaults));
each("input[data-limit]", refuseLargeFile);
each("form[data-focus-on]", openWhereChanged);
each("[data-focus]", (alert) => alert.focus());
each("[data-print]", (button) => {
  button.hidden = false;
  button.addEventListener("click", () => print());
});
addEventListener("hashchange", revealLinkTarget);
revealLinkTarget();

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

function switchOnChoice(choice) {
  choice.addEventListener("change", () => document.getElementById("switch-start").click());
}

function showOrigin(mark) {
  const field = mark.closest(".field");
  field.addEventListener("input", () => (mark.textContent = mark.dataset.own));
}

function refuseLargeFile(chooser) {
  chooser.addEventListener("change", () => {
    const tooLarge = chooser.files[0]?.size > Number(chooser.dataset.limit);
    chooser.setCustomValidity(tooLarge ? chooser.dataset.tooLarge : "");
    chooser.reportValidity();
  });
}

// A budget that was typed but not yet sent goes with the analysis too.
function carryQuestion(form) {
  form.addEventListener("submit", () => {
    const question = document.getElementById("question");
    if (!question) return;
    const address = new URL(form.action);
    address.search = new URLSearchParams(new FormData(question));
    form.action = address;
  });
}

function showCurrency(box) {
  box.addEventListener("input", () => each("[data-currency]", (unit) => (unit.textContent = box.value)));
}

function openWhereChanged(form) {
  const changed = document.getElementById(form.dataset.focusOn);
  if (!changed) return;
  reveal(changed);
  changed.scrollIntoView({ block: changed.id === "start-choice" ? "nearest" : "start" });
  const first = "input:not([type=hidden], [type=radio]), input:checked, select";
  (changed.querySelector(first) ?? changed.querySelector("button"))?.focus({ preventScroll: true });
}

each("progress[data-status]", followProgress);
each("body:not(.brief) table[data-sortable]", makeSortable);
each("input#country", fillInOnChoice);
each("input#currency", showCurrency);
each("input#exchange_rate", (box) => pressOnEnter(box, "convert"));
each("input[name=start]", switchOnChoice);
each(".origin[data-own]", showOrigin);
each("input[data-limit]", refuseLargeFile);
each("form[data-with-question]", carryQuestion);
each("form[data-focus-on]", openWhereChanged);
each("[data-focus]", (alert) => alert.focus());
each("[data-print]", (button) => {
  button.hidden = false;
  button.addEventListener("click", () => print());
});
addEventListener("hashchange", revealLinkTarget);
revealLinkTarget();

"use strict";
const steps = [...document.querySelectorAll(".step")];
const [back, next, count, jump, all, place] =
  ["back", "next", "count", "jump", "all", "place"].map((id) => document.getElementById(id));
let current = 0;

// For each step, the headings that it stands under but does not show itself.
let trail = [];
const places = steps.map((step, k) => {
  let inherited = trail;
  for (const heading of step.querySelectorAll("h2, h3, h4")) {
    const depth = Number(heading.tagName[1]) - 2;
    inherited = inherited.slice(0, depth);
    trail = [...trail.slice(0, depth), heading.textContent];
    jump.add(new Option("\u2003".repeat(depth) + heading.textContent, k));
  }
  return inherited.join(" › ");
});

function show(k) {
  const stepping = document.body.classList.contains("stepping");
  current = Math.max(0, Math.min(steps.length - 1, k));
  steps.forEach((step, i) => step.classList.toggle("shown", i === current));
  back.disabled = current === 0;
  next.disabled = current === steps.length - 1;
  count.textContent = `${current + 1} / ${steps.length}`;
  place.textContent = stepping ? places[current] : "";
  all.textContent = stepping ? "Show all" : "Step";
  jump.selectedIndex = [...jump.options].filter((option) => Number(option.value) <= current).length - 1;
  try {
    history.replaceState(null, "", `#${current + 1}`);
  } catch {
    // A sandboxed frame has no address to keep.
  }
  if (stepping) scrollTo(0, 0);
  else steps[current].scrollIntoView();
}

function toggle() {
  document.body.classList.toggle("stepping");
  show(current);
}

const fromAddress = () => show((parseInt(location.hash.slice(1), 10) || 1) - 1);
const forwards = () => show(current + 1);
const backwards = () => show(current - 1);
const keys = {
  ArrowRight: forwards, PageDown: forwards, ArrowLeft: backwards, PageUp: backwards,
  Home: () => show(0), End: () => show(steps.length - 1), a: toggle, A: toggle,
};

if (steps.length > 1) {
  back.onclick = backwards;
  next.onclick = forwards;
  all.onclick = toggle;
  jump.onchange = () => { show(Number(jump.value)); jump.blur(); };
  addEventListener("hashchange", fromAddress);
  addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target === jump || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
  document.querySelector("nav").hidden = false;
  document.body.classList.add("stepping");
  fromAddress();
}

/** The entry of a saved report: the same views, on models that live in the page. */

import { mount } from "./app";
import type { Setup, Traits } from "./generated/contract";
import { openArchive } from "./state/archive";
import type { Values } from "./state/data";
import type { Model, Variant } from "./state/store";

interface Captured {
  setup: Setup;
  traits: Values;
  feeds: Record<string, Variant[]>;
  groups: Traits["_group"];
}

function modelOf({ setup, traits, feeds, groups }: Captured): Model {
  const values: Record<string, unknown> = { ...traits, ...feeds, _setup: setup, _group: groups };
  const events = new EventTarget();
  return {
    get: (name) => values[name],
    set(name, value) {
      values[name] = value;
      events.dispatchEvent(new Event(`change:${name}`));
    },
    save_changes() {},
    on: (event, listener) => events.addEventListener(event, listener),
    off: (event, listener) => events.removeEventListener(event, listener),
  };
}

/** Runs the redrawing that a change asks for at once: no frame comes before a page is printed. */
function drawNow(change: () => void): void {
  const { requestAnimationFrame } = window;
  const waiting: FrameRequestCallback[] = [];
  // Negative, so that cancelling one cancels no real request.
  window.requestAnimationFrame = (draw) => -waiting.push(draw);
  try {
    change();
  } finally {
    window.requestAnimationFrame = requestAnimationFrame;
  }
  for (const draw of waiting) draw(performance.now());
}

function printInLight(model: Model): void {
  if (model.get("theme") !== "auto") return;
  addEventListener("beforeprint", () => drawNow(() => model.set("theme", "light")));
  addEventListener("afterprint", () => model.set("theme", "auto"));
}

function sayFailed(host: Element, error: unknown): void {
  const note = Object.assign(document.createElement("p"), { className: "waiting", role: "alert" });
  note.textContent = `This view cannot be shown. The file may be damaged, or the browser too old (${error}).`;
  host.replaceChildren(note);
}

async function start(): Promise<void> {
  const hosts = [...document.querySelectorAll<HTMLElement>(".view")];
  const source = document.getElementById("report-data");
  const opening = openArchive<Captured[]>(source?.textContent ?? "");
  source?.remove();
  for (const [at, host] of hosts.entries()) {
    try {
      const model = modelOf((await opening)[at]);
      host.replaceChildren();
      mount(model, host, { live: false, signal: new AbortController().signal });
      printInLight(model);
    } catch (error) {
      sayFailed(host, error);
    }
  }
}

start();

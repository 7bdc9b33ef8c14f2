/** The anywidget entry. */
import { mount } from "./app";
import type { Model } from "./state/store";
import type { Bytes } from "./state/wire";

interface Host {
  model: Model;
  el: HTMLElement;
  signal?: AbortSignal;
}

/** Python holds back what the first picture can do without, until that has been painted. */
function askForDeferred(model: Model, signal: AbortSignal): void {
  if (!model.get("_defers")) return;
  const ask = () => {
    if (signal.aborted) return;
    model.set("_defers", false);
    model.save_changes();
  };
  requestAnimationFrame(() => setTimeout(ask));
}

export default {
  render({ model, el, signal }: Host): () => void {
    // A view that was closed has nothing left to show.
    const isClosed = () => (model.get("_map") as Bytes | undefined)?.byteLength === 0;
    if (isClosed()) return () => {};
    // Older hosts pass no signal and call the returned function instead.
    const life = new AbortController();
    signal?.addEventListener("abort", () => life.abort());
    let ofMap = new AbortController();
    // A map that was trained again has other columns and units, so its view is built anew.
    const rebuild = () => {
      if (isClosed()) return;
      const hadFocus = el.matches(":focus-within");
      ofMap.abort();
      ofMap = new AbortController();
      mount(model, el, { live: true, signal: ofMap.signal });
      askForDeferred(model, ofMap.signal);
      if (hadFocus) el.querySelector<HTMLElement>("[name=train]")?.focus({ preventScroll: true });
    };
    rebuild();
    model.on("change:_setup", rebuild);
    life.signal.addEventListener("abort", () => {
      model.off("change:_setup", rebuild);
      ofMap.abort();
    });
    return () => life.abort();
  },
};

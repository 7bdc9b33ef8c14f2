/** The anywidget entry. */
import { mount } from "./app";
import { withWholeBuffers } from "./state/pieces";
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
  render({ model: sent, el, signal }: Host): () => void {
    const model = withWholeBuffers(sent);
    // A view has nothing to show once it is closed, or while a large state is on its way.
    const isEmpty = () => (model.get("_map") as Bytes | undefined)?.byteLength === 0;
    // Older hosts pass no signal and call the returned function instead.
    const life = new AbortController();
    signal?.addEventListener("abort", () => life.abort());
    let ofMap = new AbortController();
    // A map that was trained again has other columns and units, so its view is built anew.
    const rebuild = () => {
      if (isEmpty()) return;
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

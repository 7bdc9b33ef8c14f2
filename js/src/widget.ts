/** The anywidget entry. */
import { mount } from "./app";
import type { Model } from "./state/store";
import type { Bytes } from "./state/wire";

interface Host {
  model: Model;
  el: HTMLElement;
  signal?: AbortSignal;
}

export default {
  render({ model, el, signal }: Host): () => void {
    // A view that was closed before the page came to it has nothing left to show.
    if ((model.get("_map") as Bytes | undefined)?.byteLength === 0) return () => {};
    // Older hosts pass no signal and call the returned function instead.
    const life = new AbortController();
    signal?.addEventListener("abort", () => life.abort());
    mount(model, el, { live: true, signal: life.signal });
    return () => life.abort();
  },
};

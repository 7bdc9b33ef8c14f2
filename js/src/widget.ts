/** The anywidget entry. */
import { mount } from "./app";
import type { Model } from "./state/store";

interface Host {
  model: Model;
  el: HTMLElement;
  signal?: AbortSignal;
}

export default {
  render({ model, el, signal }: Host): () => void {
    // Older hosts pass no signal and call the returned function instead.
    const life = new AbortController();
    signal?.addEventListener("abort", () => life.abort());
    mount(model, el, { live: true, signal: life.signal });
    return () => life.abort();
  },
};

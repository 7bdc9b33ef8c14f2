/** What is likely to spoil the map, each with a button that mends it where one can. */

import { button } from "../controls/control";
import type { ShownAdvice } from "../generated/contract";
import type { Store } from "../state/store";
import { el, fill } from "../view/dom";
import { isTraining, train } from "./steering";

/** A report has only what is said of the map itself. */
function adviceOf(store: Store): ShownAdvice[] {
  const plain = (text: string) => ({ text, action: "", isWarning: true });
  return store.feed("advice") ?? store.map.advice.map(plain);
}

export const warningCount = (store: Store) => adviceOf(store).filter((one) => one.isWarning).length;

export function adviceList(store: Store, signal: AbortSignal): HTMLElement {
  const list = el("div", "advice-list");
  const buttons = adviceOf(store).map(({ action }, at) =>
    button({
      name: "advice",
      label: action,
      when: () => action,
      enabled: () => store.feed("steering"),
      action: () => isTraining(store) || train(store, at),
    }),
  );
  const lines = adviceOf(store).map(({ text, isWarning }, at) =>
    el("div", isWarning ? "advice" : "advice offer", el("span", "", text), buttons[at].element),
  );
  fill(list, ...lines);
  store.watch(() => {
    for (const one of buttons) one.sync();
  }, signal);
  return list;
}

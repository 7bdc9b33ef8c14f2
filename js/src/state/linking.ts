/** Linked views follow each other within the page, so also while the kernel is busy. */
import { namesIn, type Values, withValue } from "./data";
import type { Store } from "./store";

// Each view may run its own copy of this module, so they meet on the window.
const EVENT = "somwidgets:link";

interface Message {
  from: Store;
  group: string;
  values: Values;
}

export function joinGroups(store: Store): void {
  const groups = () => store.get("_group") ?? {};
  store.onUserChange = (values) => {
    for (const group in groups()) {
      const detail: Message = { from: store, group, values };
      window.dispatchEvent(new CustomEvent(EVENT, { detail }));
    }
  };
  const receive = (event: Event) => {
    const { from, group, values } = (event as CustomEvent<Message>).detail;
    const link = groups()[group];
    if (from === store || !link) return;
    const names = namesIn(values).filter((name) => link.traits.includes(name));
    const shared: Values = Object.assign({}, ...names.map((name) => withValue(name, values[name])));
    if ("$hover" in values) {
      const { unit, row } = values.$hover ?? {};
      const here = link.oneMap ? unit : row === undefined ? undefined : store.map.bmu[row];
      shared.$hover = here === undefined ? undefined : { unit: here, row };
    }
    store.show(shared);
  };
  window.addEventListener(EVENT, receive, { signal: store.signal });
}

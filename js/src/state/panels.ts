import type { PanelSpec } from "../generated/contract";
import type { Store } from "./store";

export function panelSpecs(store: Store): PanelSpec[] {
  const { view } = store.setup;
  if (!view) return store.get("panels");
  return [{ view, background: store.get("background"), layers: store.get("layers") }];
}

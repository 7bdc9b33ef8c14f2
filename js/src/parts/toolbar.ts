/** The pointer's tools and the buttons that belong to the whole view. */
import { button, type Control, row } from "../controls/control";
import { ICONS } from "../controls/icons";
import type { Store } from "../state/store";
import { HOME, moveCamera } from "../view/camera";
import type { Panel } from "../view/panel";
import { copyAsPython } from "./python_code";

export function toolbar(store: Store, panels: Panel[]): Control {
  const tool = (name: string, label: string, icon: string, when?: () => boolean) =>
    button({
      name,
      label,
      icon,
      when,
      pressed: () => (store.get("$tool") ?? "pan") === name,
      action: () => store.show({ $tool: name, $anchor: undefined }),
    });
  const layerTools = panels[0].available.flatMap((layer) => {
    const isOn = () => panels.some((panel) => panel.layers.includes(layer));
    return layer.tool ? tool(layer.tool.name, layer.tool.title, layer.tool.icon, isOn) : [];
  });
  const tools = row(
    { name: "tools" },
    tool("pan", "Pan", ICONS.pan),
    tool("box", "Select with a box", ICONS.box),
    tool("lasso", "Select with a lasso", ICONS.lasso),
    ...layerTools,
  );
  tools.element.classList.add("sw-tools");
  return row(
    { name: "toolbar" },
    tools,
    button({
      name: "camera",
      label: "Show the whole map",
      icon: ICONS.home,
      action() {
        for (const panel of panels) moveCamera(panel, HOME);
      },
    }),
    button({
      name: "copy",
      label: "Copy as Python",
      icon: ICONS.code,
      pressed: () => !!store.get("$code"),
      action: () => copyAsPython(store),
    }),
  );
}

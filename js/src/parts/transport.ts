/** A recorded training run: play, step and scrub, and the settings of the next run. */

import { busyNote, button, type Control, type Owner, row } from "../controls/control";
import { ICONS } from "../controls/icons";
import { select } from "../controls/select";
import { slider } from "../controls/slider";
import { type State, type TraitName, type TraitOf, withValue } from "../state/data";
import type { Store } from "../state/store";
import { el } from "../view/dom";

const FRAME_MS = 350;

function runSettings(owner: Owner): Control[] {
  const { store } = owner;
  // The new run may have fewer frames than the one that is playing.
  const paused =
    <N extends TraitName>(name: N) =>
    (value: State[N]) => ({ ...withValue(name, value), playing: false });
  const setting = (
    name: TraitOf<number>,
    label: string,
    range: [number, number, number],
    when?: () => boolean,
  ) =>
    slider(owner, { name, label, when, range: () => range, write: paused(name), onRelease: true });
  return [
    select(owner, {
      name: "mode",
      label: "Training",
      write: paused("mode"),
      options: [
        ["batch", "Batch"],
        ["sequential", "Sequential"],
      ],
    }),
    select(owner, {
      name: "start",
      label: "Start",
      options: [
        ["random", "Random rows"],
        ["pca", "Principal plane"],
      ],
    }),
    setting("start_radius", "First radius", [0.1, 15, 0.1]),
    setting("end_radius", "Last radius", [0.1, 5, 0.1]),
    setting("rate", "Rate", [0.01, 1, 0.01], () => store.get("mode") === "sequential"),
    setting("map_rows", "Map rows", [1, 30, 1]),
    setting("map_cols", "Map columns", [1, 40, 1]),
    button({
      name: "seed",
      label: "Train again",
      hint: "Train again with other random numbers",
      action: () => store.set({ seed: store.get("seed") + 1 }),
    }),
  ];
}

export function transport(store: Store): HTMLElement {
  const owner: Owner = {
    store,
    get: (name) => store.get(name),
    set: (values) => store.set(values),
    offers: () => store.live,
  };
  const captions = () => store.latest("recording")?.captions ?? [""];
  const frame = () => store.get("frame");
  const last = () => captions().length - 1;
  const step = (name: string, label: string, icon: string, by: number) =>
    button({
      name,
      label,
      icon,
      enabled: () => frame() + by >= 0 && frame() + by <= last(),
      action: () => store.set({ frame: frame() + by, playing: false }),
    });
  const play = (playing: boolean) =>
    button({
      name: playing ? "play" : "pause",
      label: playing ? "Play" : "Pause",
      icon: playing ? ICONS.play : ICONS.pause,
      when: () => store.get("playing") !== playing,
      action: () => store.set({ playing, frame: playing && frame() >= last() ? 0 : frame() }),
    });
  const bar = row(
    { name: "transport" },
    play(true),
    play(false),
    step("back", "Step back", ICONS.back, -1),
    step("forward", "Step forward", ICONS.forward, 1),
    slider(owner, {
      name: "frame",
      label: "Time",
      range: () => [0, last(), 1],
      text: () => captions()[frame()] ?? "",
    }),
  );
  bar.element.classList.add("sw-transport");
  // A report cannot train, so it has no use for the settings.
  const settings = store.live ? runSettings(owner) : [];
  const busy = busyNote();
  let timer: number | undefined;
  const advance = () => store.drag(frame() < last() ? { frame: frame() + 1 } : { playing: false });
  store.signal.addEventListener("abort", () => clearInterval(timer));
  store.watch(() => {
    for (const one of [bar, ...settings]) one.sync();
    busy.textContent = store.feed("recording") ? "" : "Training…";
    if (store.get("playing")) timer ??= window.setInterval(advance, FRAME_MS);
    else timer = void clearInterval(timer);
  });
  const elements = settings.map((one) => one.element);
  return el("div", "player", bar.element, store.live && el("div", "controls", ...elements, busy));
}

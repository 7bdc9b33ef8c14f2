/** One picture of a view: a stack of layers, and the state that they draw from. */
import type { Feeds, LayerName, Preset } from "../generated/contract";
import type { FeedName, Name, PanelValues, State } from "../state/data";
import { Memo } from "../state/memo";
import { panelSpecs } from "../state/panels";
import type { Scope, Store } from "../state/store";
import { HOME } from "./camera";
import type { Camera } from "./frame";
import type { StackedLayer } from "./layer";
import { Stage } from "./stage";
import { NIGHT, type Theme, themeOf } from "./theme";

export class Panel implements Scope {
  readonly memo = new Memo();
  readonly preset: Preset;
  readonly stage: Stage;

  constructor(
    readonly store: Store,
    /** All that it can be asked to show, from the bottom of the stack to the top. */
    readonly available: StackedLayer[],
    readonly index: number,
    readonly view: string,
    /** Whether it has the view's whole width. */
    readonly roomy: boolean,
    readonly signal: AbortSignal,
  ) {
    this.preset = store.setup.presets[view];
    this.stage = new Stage(this);
    signal.addEventListener("abort", () => this.memo.clear());
  }

  /** A trait. The background and the layers are the panel's own. */
  get<N extends Name>(name: N): State[N] {
    if (name !== "background" && name !== "layers") return this.store.get(name);
    const spec = panelSpecs(this.store)[this.index];
    const { background, layers } = spec?.view === this.view ? spec : this.preset;
    return (name === "background" ? background : layers) as State[N];
  }

  set(values: PanelValues): void {
    const { store, index } = this;
    const { background, layers, view, ...others } = values;
    if (store.setup.view || Object.keys(others).length === Object.keys(values).length) {
      store.set(values);
      return;
    }
    const panels = panelSpecs(store).map((spec, i) =>
      i === index ? { ...spec, ...values } : spec,
    );
    store.set({ panels });
  }

  /** A feed's data, or while Python works, what it was before. */
  latest<F extends FeedName>(feed: F): Feeds[F] | undefined {
    return this.store.latest(feed, this, this.memo);
  }

  shows(...layers: LayerName[]): boolean {
    return this.get("layers").some((shown) => layers.some((layer) => layer === shown));
  }

  get layers(): StackedLayer[] {
    const [named, { space }] = [this.get("layers"), this.preset];
    return this.available.filter(
      ({ name, always }) => named.includes(name) || always.includes(space),
    );
  }

  get theme(): Theme {
    return this.preset.always_dark ? NIGHT : themeOf(this.store);
  }

  /** Lattices share the camera in an Explorer; other spaces each have one of their own. */
  get cameraName(): "camera" | `$camera ${string}` {
    const { space } = this.preset;
    return space === "lattice" || this.store.setup.view ? "camera" : `$camera ${space}`;
  }

  get camera(): Camera {
    return this.get(this.cameraName) ?? HOME;
  }

  /** The zoom of the last drawing. Unlike the camera's, it stays the same during a gesture. */
  get drawnZoom(): number {
    this.get("$drawnZoom");
    return this.stage.zoom ?? this.camera[2];
  }

  get tallest(): number {
    if (this.stage.room) return this.stage.room;
    return this.roomy ? (this.preset.space === "planes" ? 900 : 560) : 430;
  }

  /** The feeds that its layers need and do not have. */
  missing(): FeedName[] {
    return this.layers
      .flatMap((layer) => layer.needs?.(this) ?? [])
      .filter((feed) => this.store.feed(feed, this) === undefined);
  }

  /** Whether it could be drawn with these traits changed. Only a report can say no. */
  offers(values: PanelValues): boolean {
    if (this.store.live) return true;
    const pretend = (scope: Scope) => ({
      get: { value: (name: Name) => (name in values ? values[name] : scope.get(name)) },
    });
    const preset = this.store.setup.presets[values.view ?? this.view];
    const trial: Panel = Object.create(this, {
      ...pretend(this),
      store: { value: Object.create(this.store, pretend(this.store)) },
      preset: { value: preset },
    });
    return trial.missing().length === 0;
  }
}

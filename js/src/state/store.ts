/** A view's state: its traits, its feeds, and what exists only in the browser. */
import type { Feeds, MapData, Setup } from "../generated/contract";
import { type FeedName, type Name, namesIn, type State, type Values } from "./data";
import { Memo } from "./memo";
import { contentOf } from "./wire";

/** All that a host has to offer. */
export interface Model {
  get(name: string): unknown;
  set(name: string, value: unknown): void;
  save_changes(): void;
  on(event: string, listener: () => void): void;
  off(event: string, listener: () => void): void;
}

export interface Variant<T = unknown> {
  params: Values;
  data: T;
}

/** Where a feed's parameters are looked up: the store, or a panel with its own background. */
export interface Scope {
  get<N extends Name>(name: N): State[N];
}

const PAUSE_MS = 120;

export function same(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === "object" && JSON.stringify(a) === JSON.stringify(b));
}

export class Store implements Scope {
  readonly setup: Setup;
  readonly memo = new Memo();
  /** Hears of what the user changes here, to pass it on to linked views. */
  onUserChange?: (values: Values) => void;
  /** Values that hide the model's: a drag in progress, or a name that starts with $. */
  private readonly drafts = new Map<string, unknown>();
  private readonly unsent = new Set<string>();
  private readonly listeners = new Set<(name: string) => void>();
  private reads?: Set<string>;
  private timer?: number;

  constructor(
    private readonly model: Model,
    /** False in a report, where no Python answers. */
    readonly live: boolean,
    readonly signal: AbortSignal,
  ) {
    this.setup = contentOf<Setup>(model.get("_setup")) as Setup;
    const names = [...Object.keys(this.setup.defaults), ...this.setup.feeds, "_error", "_progress"];
    for (const name of names) {
      const changed = () => {
        if (!this.unsent.has(name)) this.drafts.delete(name);
        this.emit(name);
      };
      model.on(`change:${name}`, changed);
      signal.addEventListener("abort", () => model.off(`change:${name}`, changed));
    }
    signal.addEventListener("abort", () => {
      clearTimeout(this.timer);
      this.listeners.clear();
      this.memo.clear();
    });
  }

  get<N extends Name>(name: N): State[N] {
    return this.read(name) as State[N];
  }

  private read(name: string): unknown {
    this.reads?.add(name);
    return this.drafts.has(name) || name[0] === "$" ? this.drafts.get(name) : this.model.get(name);
  }

  /** Change traits, and tell Python at once. */
  set(values: Values): void {
    this.drag(values);
    this.send();
  }

  /** Change traits in the middle of a gesture. Python hears of it at the next pause. */
  drag(values: Values): void {
    for (const name in values) if (name[0] !== "$") this.unsent.add(name);
    this.show(values);
    this.onUserChange?.(values);
    clearTimeout(this.timer);
    if (this.unsent.size) this.timer = window.setTimeout(() => this.send(), PAUSE_MS);
  }

  /** Show values without telling Python, until it sends its own. */
  show(values: Values): void {
    for (const name of namesIn(values)) this.drafts.set(name, values[name]);
    for (const name in values) this.emit(name);
  }

  send(): void {
    clearTimeout(this.timer);
    if (!this.unsent.size) return;
    for (const name of this.unsent) this.model.set(name, this.drafts.get(name));
    for (const name of this.unsent) this.drafts.delete(name);
    this.unsent.clear();
    this.model.save_changes();
  }

  /** Runs `listener` whenever one of these traits or feeds changes. */
  onChange(names: (Name | `_${FeedName}`)[], listener: () => void, signal = this.signal): void {
    this.subscribe((name) => names.some((one) => one === name) && listener(), signal);
  }

  subscribe(listener: (name: string) => void, signal = this.signal): void {
    this.listeners.add(listener);
    signal.addEventListener("abort", () => this.listeners.delete(listener));
  }

  private emit(name: string): void {
    for (const listener of [...this.listeners]) listener(name);
  }

  /** Runs `work` and returns the names that it read, so that it runs again only for those. */
  track(work: () => void): Set<string> {
    const outer = this.reads;
    const reads = new Set<string>();
    this.reads = reads;
    try {
      work();
    } finally {
      this.reads = outer;
    }
    return reads;
  }

  /** Runs `work` now, and in the next frame whenever something that it read has changed. */
  watch(work: () => void, signal = this.signal): void {
    let reads = this.track(work);
    let frame = 0;
    this.subscribe((name) => {
      if (frame || !reads.has(name)) return;
      frame = requestAnimationFrame(() => {
        frame = 0;
        if (!signal.aborted) reads = this.track(work);
      });
    }, signal);
  }

  variants<F extends FeedName>(feed: F): Variant<Feeds[F]>[] {
    const raw = this.read(`_${feed}`);
    return this.memo.of(`_${feed}`, [raw], () => contentOf<Variant<Feeds[F]>[]>(raw) ?? []);
  }

  /** The feed's data for the present traits, if it is here. */
  feed<F extends FeedName>(feed: F, scope: Scope = this): Feeds[F] | undefined {
    return this.variants(feed).find(({ params }) =>
      namesIn(params).every((name) => same(params[name], scope.get(name))),
    )?.data;
  }

  /** The same, or else what was here last: a picture stays up while Python works. */
  latest<F extends FeedName>(feed: F, scope: Scope = this, memo = this.memo): Feeds[F] | undefined {
    const last = memo.of<{ data?: Feeds[F] }>(`latest ${feed}`, [], () => ({}));
    const data = this.feed(feed, scope);
    if (data !== undefined) last.data = data;
    return last.data;
  }

  /** Whether this kind of view has the feed at all. */
  has(feed: FeedName): boolean {
    return this.setup.feeds.includes(`_${feed}`);
  }

  get map(): MapData {
    return this.latest("map") ?? this.variants("map")[0].data;
  }
}

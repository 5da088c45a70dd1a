import type { Overlay, State } from "../core/overlay.ts";
import { P4Error } from "../errors.ts";
import { isOutsideRequest, PerRequest } from "../platform/workerd/per-request.ts";
import type { Given } from "../settings/options.ts";
import { Settings } from "../settings/settings.ts";
import { type Block, blocksAround } from "./blocks.ts";

interface Entry {
  readonly layer: Overlay;
  /** A later entry lies above an earlier one. */
  readonly order: number;
  /** Without one, the layer applies to every call. */
  readonly block: Block | undefined;
}

let entriesMade = 0;

interface Stack {
  entries: Entry[];
}

/**
 * The changing settings of one `P4`: its own, or a parent's, under its layers.
 * Layers can be removed in any order, and each takes only its own changes with it.
 */
export class OverlayStack {
  #base: State | OverlayStack;
  /** A view's own layers, and those that a worker's top level added. */
  #lasting: Stack;
  /** A worker's request can end inside a block, which must then bind no other. */
  #passing: PerRequest<Stack> | undefined;
  /** The layers that apply inside their block alone. A call finds its own, however many others are open. */
  #ofBlocks: WeakMap<Block, Entry> | undefined;

  /** A view follows its parent, and never changes it: its first layer catches all. */
  constructor(base: State | OverlayStack, ...layers: Overlay[]) {
    this.#base = base;
    this.#lasting = { entries: layers.map((layer) => ({ layer, order: entriesMade++, block: undefined })) };
  }

  get #entries(): Entry[] {
    const passing = this.#passing?.peek()?.entries;
    return passing?.length ? [...this.#lasting.entries, ...passing] : this.#lasting.entries;
  }

  get state(): State {
    let state = this.#base instanceof OverlayStack ? this.#base.state : this.#base;
    for (const { layer } of this.#applying()) state = layer.over(state);
    return state;
  }

  get settings(): Settings {
    return this.state.settings;
  }

  /** Adds a layer, and returns the way to remove it. */
  push(layer: Overlay, block?: Block): () => void {
    const entry = { layer, order: entriesMade++, block };
    if (block && !block.instanceWide) {
      (this.#ofBlocks ??= new WeakMap()).set(block, entry);
      return () => this.#ofBlocks!.delete(block);
    }
    for (const other of this.#entries) if (other.block) block?.meet(other.block);
    this.#passing ??= new PerRequest<Stack>(() => ({ entries: [] }), ({ entries }) => entries.length > 0);
    const stack = isOutsideRequest() ? this.#lasting : this.#passing.get();
    stack.entries.push(entry);
    return () => stack.entries = stack.entries.filter((other) => other !== entry);
  }

  assign(name: keyof Given, value: unknown): void {
    const takes = ({ given, catchesAll }: Overlay) => catchesAll || name in given;
    const layer = this.#applying().findLast(({ layer }) => takes(layer))?.layer;
    if (layer) layer.given = { ...layer.given, [name]: value };
    else this.#changeBase((settings) => settings.with({ [name]: value }));
  }

  /** The state for one call. `input` serves one call only, so it is taken from wherever it was set. */
  take(): State {
    this.#refuseIfAmbiguous();
    const { state } = this;
    if (state.settings.given.input !== undefined) this.#dropInput();
    return state;
  }

  /** Reads the environment again. */
  reload(): void {
    if (this.#base instanceof OverlayStack) this.#base.reload();
    else this.#changeBase((settings) => new Settings(settings.given, settings, true));
  }

  #applying(): Entry[] {
    const listed = this.#entries, ofBlocks = this.#ofBlocks;
    const applying = listed.length > 0 ? listed.filter(({ block }) => !block || block.applies) : listed;
    if (!ofBlocks) return applying;
    return applying.concat(blocksAround().flatMap((block) => ofBlocks.get(block) ?? [])).sort((a, b) =>
      a.order - b.order
    );
  }

  #changeBase(change: (settings: Settings) => Settings): void {
    const base = this.#base as State;
    this.#base = { ...base, settings: change(base.settings) };
  }

  #dropInput(): void {
    const layer = this.#applying().findLast(({ layer }) => "input" in layer.given)?.layer;
    if (layer) {
      const { input: _, ...rest } = layer.given;
      layer.given = rest;
    } else if (this.#base instanceof OverlayStack) this.#base.#dropInput();
    else this.#changeBase((settings) => settings.with({ input: undefined }));
  }

  #refuseIfAmbiguous(): void {
    if (this.#base instanceof OverlayStack) this.#base.#refuseIfAmbiguous();
    if (this.#entries.length < 2 || !this.#entries.some(({ block }) => block?.overlapping.size)) return;
    const entries = this.#applying();
    const clash = (a: Entry, b: Entry) => b.block && a.block?.overlapping.has(b.block) && differ(a.layer, b.layer);
    if (entries.some((a) => entries.some((b) => clash(a, b)))) throw overlapError("Blocks with different settings");
  }
}

function differ({ given: a }: Overlay, { given: b }: Overlay): boolean {
  return (Object.keys({ ...a, ...b }) as (keyof Given)[]).some((name) => a[name] !== b[name]);
}

export function overlapError(blocks: string): P4Error {
  return new P4Error(
    "UsageError",
    `${blocks} overlap, and this runtime cannot tell which one a call comes from. ` +
      "Let each take its view, the block's last argument, and make its calls on that.",
  );
}

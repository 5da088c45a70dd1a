import type { Given } from "../settings/options.ts";
import { Settings } from "../settings/settings.ts";

interface Layer {
  given: Given;
  /** Whether every assignment lands here, and not only those to settings that it already has. */
  readonly catchesAll: boolean;
}

/**
 * The changing settings of one `P4`: its own, or a parent's, under a layer for each open block.
 * Blocks that overlap can end in any order, and each takes only its own changes with it.
 */
export class Layers {
  #base: Settings | Layers;
  #layers: Layer[] = [];

  constructor(given: Given, parent?: Layers) {
    this.#base = parent ?? new Settings(given);
    // A view follows its parent, and never changes it.
    if (parent) this.push(given, true);
  }

  get settings(): Settings {
    let settings = this.#base instanceof Layers ? this.#base.settings : this.#base;
    for (const { given } of this.#layers) settings = settings.with(given);
    return settings;
  }

  /** Adds a layer, and returns the way to remove it. */
  push(given: Given, catchesAll: boolean): () => void {
    const layer = { given, catchesAll };
    this.#layers.push(layer);
    return () => this.#layers = this.#layers.filter((other) => other !== layer);
  }

  assign(name: keyof Given, value: unknown): void {
    const layer = this.#layers.findLast(({ given, catchesAll }) => catchesAll || name in given);
    if (layer) layer.given = { ...layer.given, [name]: value };
    else this.#base = (this.#base as Settings).with({ [name]: value });
  }

  /** The settings for one call. `input` serves one call only, so it is taken from wherever it was set. */
  take(): Settings {
    const { settings } = this;
    if (settings.given.input !== undefined) this.#dropInput();
    return settings;
  }

  /** Reads the environment again. */
  reload(): void {
    if (this.#base instanceof Layers) this.#base.reload();
    else this.#base = new Settings(this.#base.given, this.#base, true);
  }

  #dropInput(): void {
    const layer = this.#layers.findLast(({ given }) => "input" in given);
    if (layer) {
      const { input: _, ...rest } = layer.given;
      layer.given = rest;
    } else if (this.#base instanceof Layers) this.#base.#dropInput();
    else this.#base = this.#base.with({ input: undefined });
  }
}

/** What a list needs of an item. The links are the list's own. */
export interface Linked<Item> {
  readonly order: number;
  before: Item | undefined;
  after: Item | undefined;
}

/** Items by their `order`. Any of them can leave at no cost, however many wait. */
export class WaitingList<Item extends Linked<Item>> {
  first: Item | undefined;
  length = 0;
  #last: Item | undefined;

  add(item: Item): void {
    // An item is either new, or comes back from the front.
    let after = this.#last && this.#last.order > item.order ? this.first : undefined;
    while (after && after.order < item.order) after = after.after;
    this.#link(after ? after.before : this.#last, item);
    this.#link(item, after);
    this.length++;
  }

  /** Whether the item was there. */
  delete(item: Item): boolean {
    if (!item.before && item !== this.first) return false;
    this.#link(item.before, item.after);
    item.before = item.after = undefined;
    this.length--;
    return true;
  }

  toArray(): Item[] {
    const items: Item[] = [];
    for (let item = this.first; item; item = item.after) items.push(item);
    return items;
  }

  #link(before: Item | undefined, after: Item | undefined): void {
    if (before) before.after = after;
    else this.first = after;
    if (after) after.before = before;
    else this.#last = before;
  }
}

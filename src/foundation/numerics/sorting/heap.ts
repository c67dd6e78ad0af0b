/** A binary heap of whole numbers, with the one of least key on top. An item's key must not change. */
export class Heap {
  private readonly items: number[] = [];
  private readonly keys: number[] = [];

  /** Undefined if it is empty. */
  get top(): number | undefined {
    return this.items[0];
  }

  push(item: number, key: number): void {
    const { items, keys } = this;
    let place = items.length;
    while (place > 0) {
      const parent = (place - 1) >> 1;
      if (keys[parent] <= key) break;
      items[place] = items[parent];
      keys[place] = keys[parent];
      place = parent;
    }
    items[place] = item;
    keys[place] = key;
  }

  pop(): void {
    const { items, keys } = this;
    const item = items.pop() as number;
    const key = keys.pop() as number;
    if (items.length === 0) return;
    let place = 0;
    for (let child = 1; child < items.length; child = 2 * place + 1) {
      if (child + 1 < items.length && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= key) break;
      items[place] = items[child];
      keys[place] = keys[child];
      place = child;
    }
    items[place] = item;
    keys[place] = key;
  }
}

/** The longest that a group stays open while items keep coming. */
const gatherMs = 10;
/** A connection is accepted in one turn and read in the next, so one quiet turn does not mean that none is waiting. */
const quietTurns = 2;

/**
 * Gathers items for as long as they keep coming, so that they share one wait for the disk. One turn of the event loop
 * is not enough: it accepts a single connection, and a console opens one for each upload.
 */
export class GroupCommit<Item> {
  readonly #commit: (items: readonly Item[]) => void;
  #group: { readonly items: Item[]; readonly done: PromiseWithResolvers<void> } | undefined;

  constructor(commit: (items: readonly Item[]) => void) {
    this.#commit = commit;
  }

  /** Settles as the commit of the item's group does. */
  add(item: Item): Promise<void> {
    if (this.#group === undefined) {
      this.#group = { items: [], done: Promise.withResolvers() };
      this.#gather(this.#group.items);
    }
    this.#group.items.push(item);
    return this.#group.done.promise;
  }

  flush(): void {
    const group = this.#group;
    if (group === undefined) return;
    this.#group = undefined;
    try {
      this.#commit(group.items);
      group.done.resolve();
    } catch (error) {
      group.done.reject(error);
    }
  }

  #gather(items: readonly Item[]): void {
    const deadline = performance.now() + gatherMs;
    let [size, quiet] = [0, 0];
    const look = (): void => {
      if (this.#group?.items !== items) return;
      quiet = items.length === size ? quiet + 1 : 0;
      size = items.length;
      if (quiet < quietTurns && performance.now() < deadline) setImmediate(look);
      else this.flush();
    };
    setImmediate(look);
  }
}

/** Gathers what arrives in one turn of the event loop, so that it all shares one wait for the disk. */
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
      setImmediate(() => this.flush());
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
}

import type { Log } from "../../runtime/log.ts";
import { History } from "../history/history.ts";
import { dataFile, openOrReplace } from "../store/database.ts";
import { Aside } from "./aside.ts";
import { Board } from "./board.ts";
import { Outbox } from "./outbox.ts";
import type { RelaySettings } from "./settings.ts";

export interface Stores {
  readonly outbox: Outbox;
  readonly aside: Aside;
  readonly history: History;
  readonly board: Board;
  /** What was lost with files that were found damaged. */
  readonly losses: readonly string[];
  close(): void;
}

/** The relay's files. Only a damaged outbox stops it, as it holds readings that consoles were told are safe. */
export function openStores(settings: RelaySettings, sinks: readonly string[], log: Log): Stores {
  const path = (name: string): string => dataFile("relay", settings.dataDir, name);
  const opened: { close(): void }[] = [];
  const close = (): void => {
    for (const store of opened.splice(0)) store.close();
  };
  const losses: string[] = [];

  function expendable<Store extends { close(): void }>(
    name: string,
    lost: string,
    open: (file: string) => Store,
  ): Store {
    const store = openOrReplace(path(name), open, (damage) => {
      losses.push(`${damage} ${lost} The outbox is whole.`);
      log.error(losses.at(-1));
    });
    opened.push(store);
    return store;
  }

  try {
    const outbox = new Outbox({ file: path("outbox.db"), limitBytes: settings.outboxMegabytes * 2 ** 20, sinks, log });
    opened.push(outbox);
    const aside = expendable("aside.db", "The readings that were set aside are lost.", (file) => new Aside(file, log));
    const limitBytes = settings.historyMegabytes * 2 ** 20;
    // Not history.db, which is the hub's: the two may share a folder.
    const history = expendable("archive.db", "The history is lost.", (file) => new History(file, limitBytes, log));
    const board = expendable(
      "board.db",
      "The page has lost each station's latest reading.",
      (file) => new Board(file, history, log),
    );
    return { outbox, aside, history, board, losses, close };
  } catch (error) {
    close();
    throw error;
  }
}

import type { Blocking } from "../block/blocking.ts";
import { listStatus } from "../monitor/status.ts";
import { nameAndParents, toWireName } from "../names.ts";
import type { Resolver } from "../resolver.ts";
import type { Store } from "../store/store.ts";
import { type Question, wireName } from "../wire/question.ts";
import { explain } from "./explain.ts";
import type { ControlReplies, ControlRequest } from "./protocol.ts";

export interface Controlled {
  readonly resolver: Resolver;
  readonly blocking: Blocking;
  readonly store: Store;
}

async function flush({ resolver, store }: Controlled, name: string | undefined): Promise<ControlReplies["flush"]> {
  const top = name === undefined ? undefined : toWireName(name);
  const chosen = (question: Question): boolean =>
    top === undefined ||
    (wireName(question).endsWith(top) && nameAndParents(wireName(question)).some((one) => one === top));
  const flushed = resolver.fetcher.flush(chosen);
  // Whoever flushes to leave no trace of a name also means the copy on disk.
  await store.save().catch((error: Error) => {
    throw new Error(`the cache in memory is flushed, but its copy on disk is not: ${error.message}`);
  });
  return { flushed };
}

export async function obey(parts: Controlled, request: ControlRequest): Promise<ControlReplies[keyof ControlReplies]> {
  const { resolver, blocking } = parts;
  switch (request.command) {
    case "why":
      return explain(resolver, blocking, request);
    case "pause":
      blocking.pause(request.seconds);
      return { pausedUntil: blocking.pausedUntil?.toISOString() ?? null };
    case "flush":
      return flush(parts, request.name);
    case "refresh":
      await Promise.all(blocking.lists.map((list) => list.refresh(request.force)));
      return { lists: blocking.lists.map(listStatus) };
  }
}

import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { readAuthorities } from "../../../files/certificates.ts";
import type { Log } from "../../runtime/log.ts";
import { parseEndpoint } from "../../runtime/settings.ts";
import type { DnsSettings } from "../settings.ts";
import { Dialler } from "../upstream/dialler.ts";
import { Blocklist, type ListSource } from "./blocklist.ts";
import { download } from "./download.ts";
import { FileSource } from "./file-source.ts";
import { Filter, ownRules } from "./filter.ts";
import { type BlockSettings, isListUrl } from "./settings.ts";
import { removeOtherCopies, UrlSource } from "./url-source.ts";

/** A group's name, or undefined for the clients that are in none. */
export type Group = string | undefined;

const dialTimeoutMs = 30_000;

/** Which rules hold for whom, now. Groups that name the same list share one copy of it. */
export class Blocking {
  pausedUntil: Date | undefined;
  readonly #settings: DnsSettings;
  readonly #log: Log;
  readonly #folder: string | undefined;
  readonly #blocks: ReadonlyMap<Group, BlockSettings>;
  readonly #lists = new Map<string, Blocklist>();
  readonly #own = new Map<Group, Awaited<ReturnType<typeof ownRules>>>();
  readonly #filters = new Map<Group, Filter>();
  readonly #stopping = new AbortController();
  #dialler: Dialler | undefined;
  #resumption: NodeJS.Timeout | undefined;

  constructor(settings: DnsSettings, log: Log) {
    this.#settings = settings;
    this.#log = log;
    this.#folder = settings.dataDir && join(settings.dataDir, "lists");
    const groups = Object.entries(settings.groups ?? {}).map(([name, { block }]) => [name, block] as const);
    this.#blocks = new Map<Group, BlockSettings>([[undefined, settings.block], ...groups]);
    const mostEagerFirst = [...this.#blocks.values()].sort((one, other) => one.refreshHours - other.refreshHours);
    for (const { lists, refreshHours } of mostEagerFirst) {
      for (const entry of lists) {
        if (this.#lists.has(entry)) continue;
        const source = this.#source(entry, refreshHours * 3_600_000);
        this.#lists.set(entry, new Blocklist(source, () => this.#filters.clear(), log));
      }
    }
  }

  get lists(): Blocklist[] {
    return [...this.#lists.values()];
  }

  get groups(): Group[] {
    return [...this.#blocks.keys()];
  }

  /** Reads the rules that are on this machine. Downloads follow by themselves. */
  async open(): Promise<void> {
    for (const [group, block] of this.#blocks) {
      this.#own.set(group, await ownRules(group === undefined ? "block" : `groups.${group}.block`, block));
    }
    this.#filters.clear();
    if (this.#folder) await removeOtherCopies(this.#folder, [...this.#lists.keys()]);
    await Promise.all(this.lists.map((list) => list.open()));
  }

  /** The rules in force for a group. */
  filter(group: Group): Filter {
    const filter = this.#filters.get(group) ?? this.compile(group, this.pausedUntil !== undefined);
    if (!this.#filters.has(group)) this.#filters.set(group, filter);
    return filter;
  }

  /** A group's rules as they are with or without a pause. */
  compile(group: Group, paused: boolean): Filter {
    const { answer, lists } = this.#blocks.get(group) ?? this.#settings.block;
    const { lasting = [], deny } = this.#own.get(group) ?? {};
    const others = paused ? [] : [deny, ...lists.map((entry) => this.#lists.get(entry)?.copy?.rules)];
    const loaded = others.filter((rules) => rules !== undefined);
    return new Filter(answer, lasting, loaded);
  }

  /** Lifts the blocking for so long, in place of any earlier pause. 0 ends a pause. */
  pause(seconds: number): void {
    clearTimeout(this.#resumption);
    this.pausedUntil = seconds > 0 ? new Date(Date.now() + seconds * 1000) : undefined;
    if (seconds > 0) this.#resumption = setTimeout(() => this.pause(0), seconds * 1000).unref();
    this.#filters.clear();
    this.#log.info(seconds > 0 ? `blocking is paused for ${seconds} s` : "blocking is on");
  }

  stop(): void {
    clearTimeout(this.#resumption);
    for (const list of this.lists) list.stop();
    this.#stopping.abort();
    this.#dialler?.stop();
  }

  #source(entry: string, refreshMs: number): ListSource {
    if (!isListUrl(entry)) return new FileSource(entry, refreshMs);
    const { socks, ca } = this.#settings;
    this.#dialler ??= new Dialler({
      socks: socks === undefined ? undefined : parseEndpoint(socks),
      // A private authority for the upstreams must not shut out the lists' public hosts.
      authorities: ca === undefined ? undefined : [...rootCertificates, readAuthorities(ca)],
      timeoutMs: dialTimeoutMs,
    });
    const dialler = this.#dialler;
    // The label leaves out the query, in which a paid list may have its key.
    const { origin, pathname } = new URL(entry);
    const taken = this.lists.some(({ label }) => label === origin + pathname);
    return new UrlSource({
      url: entry,
      label: origin + pathname + (taken ? ` (${this.#lists.size + 1})` : ""),
      refreshMs,
      folder: this.#folder,
      download: (url) => download(dialler, url, this.#stopping.signal),
      log: this.#log,
    });
  }
}

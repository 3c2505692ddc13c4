import { type Config, nestedLines } from "../ios/config.ts";
import type { Outline } from "../ios/outline.ts";
import type { Platform } from "../ios/platform.ts";
import type { Vlans } from "../ios/vlans.ts";
import { numberedHeading } from "./access-list.ts";
import { type Mode, noRule, type RuleFinder, ruleFinder } from "./rule.ts";
import { rules } from "./rules.ts";
import { meaning, spelling, spread } from "./spelling.ts";
import { type Line, leaf, type Tree } from "./tree.ts";
import { allowedVlans, foldedTrunkList } from "./trunk.ts";

export const findRule: RuleFinder = ruleFinder(rules);

/** The mode of the lines below this one. */
export const modeBelow = ({ rule }: Line, mode: Mode): Mode => rule.opens ?? (mode === "router" ? mode : "other");

/** What marks lines as an intent's. There, a later line replaces an earlier one, and a `no` line is kept. */
export interface Asking {
  readonly origin: Line["origin"];
  /** The switch's own lines in the same place. */
  readonly shown: Tree | undefined;
  /** Called for a line that takes the place of one from another key of the intent. */
  onRival(earlier: Line, later: Line): void;
}

/** Turns text into trees by the table of rules, for one platform. */
export class Reader {
  readonly platform: Platform;
  readonly #findRule: RuleFinder;
  /** Most lines of a configuration are repeats. */
  readonly #known = new Map<Mode, Map<string, Line[]>>();

  constructor(platform: Platform, finder: RuleFinder = findRule) {
    this.platform = platform;
    this.#findRule = finder;
  }

  /** A switch's settings. `vlans` adds those that it keeps outside its configuration. */
  tree(config: Config, vlans?: Vlans): Tree {
    const tree: Tree = new Map();
    this.enter(tree, nestedLines(config));
    for (const [id, name] of [[1, undefined] as const, ...(vlans ?? [])]) {
      // The table may cut a long name short, so the configuration's comes first.
      if ((id >= 1002 && id <= 1005) || tree.get(`vlan ${id}`)?.children.has("name")) continue;
      const below = name === undefined || id === 1 ? [] : [{ text: `name ${name}`, below: [] }];
      this.enter(tree, [{ text: `vlan ${id}`, below }]);
    }
    return tree;
  }

  /** Adds an outline's lines to a tree. */
  enter(tree: Tree, outline: readonly Outline[], asking?: Asking, mode: Mode = "global"): void {
    for (const { text, below } of outline) {
      const list = mode === "global" && this.#numberedList(text);
      if (list) this.#place(tree, list.line, list.rows, mode, asking);
      else if (text.startsWith(`${allowedVlans} `)) {
        const earlier = tree.get(allowedVlans) ?? asking?.shown?.get(allowedVlans);
        const folded = foldedTrunkList(earlier?.value ?? undefined, text);
        if (asking === undefined) tree.delete(allowedVlans);
        for (const line of this.lines(mode, folded)) this.#place(tree, line, below, mode, asking);
      } else for (const line of this.lines(mode, text)) this.#place(tree, line, below, mode, asking);
    }
  }

  /** The settings that one line of text stands for. */
  lines(mode: Mode, text: string): Line[] {
    const known = this.#known.get(mode) ?? new Map<string, Line[]>();
    let lines = known.get(text);
    if (lines === undefined) {
      const [, verb = "", positive = text] = /^(no |default )(.+)/s.exec(text) ?? [];
      const each = mode === "global" ? spread(positive) : [positive];
      lines = each.map((one) => this.#line(mode, verb, spelling(mode, one, verb)));
      this.#known.set(mode, known.set(text, lines));
    }
    return lines;
  }

  #line(mode: Mode, verb: string, text: string): Line {
    const meant = meaning(mode, text);
    const { rule, key } = this.#findRule(mode, meant);
    const on = rule.on === true || rule.on?.(this.platform) === true;
    let value: string | null = meant;
    if (verb === "no ") value = on || rule === noRule ? `no ${key}` : null;
    else if (verb === "default " || rule.hidden?.test(meant) || (on && meant === key)) value = null;
    return { key, text: verb + text, value, rule, children: leaf };
  }

  /** Classic IOS writes `access-list 7 permit …` where IOS XE has a heading. Both are one list here. */
  #numberedList(text: string): { line: Line; rows: Outline[] } | undefined {
    const [, no = "", number, row] = /^(no )?access-list (\d+)(?: (.+))?$/.exec(text) ?? [];
    const heading = numberedHeading(Number(number));
    const [line] = heading === undefined ? [] : this.lines("global", no + heading);
    return (
      line && { line: { ...line, text: `${no}access-list ${number}` }, rows: row ? [{ text: row, below: [] }] : [] }
    );
  }

  #place(tree: Tree, given: Line, below: readonly Outline[], mode: Mode, asking: Asking | undefined): void {
    if (given.rule.unasked || (given.value === null && asking === undefined)) return;
    let line = asking === undefined ? given : { ...given, origin: asking.origin };
    // Where a switch shows two lines that the table takes for one setting, the switch is right.
    const twin =
      asking === undefined
        ? tree.has(line.key) && tree.get(line.key)?.value !== line.value
        : asking.shown?.has(`${line.value}`);
    if (twin && line.value !== null) line = { ...line, key: line.value };

    const earlier = tree.get(line.key);
    const kept = earlier?.value && line.value ? earlier : undefined;
    if (asking && earlier && earlier.origin !== line.origin && (earlier.value !== line.value || earlier.rows)) {
      asking.onRival(earlier, line);
    }
    if (line.rule.kind === "acl" && line.value !== null) {
      const rows = kept?.rows ?? [];
      for (const { text } of below) rows.push(text);
      line = { ...line, rows };
    } else if (below.length > 0 || kept?.children.size) {
      const children = kept === undefined || kept.children === leaf ? new Map() : kept.children;
      const inner = asking && { ...asking, shown: asking.shown?.get(line.key)?.children };
      this.enter(children, below, inner, modeBelow(line, mode));
      line = { ...line, children };
    }
    tree.set(line.key, line);
  }
}

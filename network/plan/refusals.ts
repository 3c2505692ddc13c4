import type { Problem } from "../intent/error.ts";
import { isStandard, shadowedHost } from "../tree/access-list.ts";
import { stanzaTitle, userFinder } from "../tree/references.ts";
import { type Difference, entriesIn, lineAt, sameLine, walk } from "../tree/tree.ts";
import { quoted } from "./change.ts";
import type { Script } from "./commands.ts";
import type { Comparison } from "./comparison.ts";
import { recipe } from "./sources.ts";
import { bundleName, isShared } from "./target.ts";

/** IOS drops what is typed past this. */
const longestCommand = 254;

/** Changes that could not be made, seen or taken back, whichever key of the intent asks for them. */
export function* refusals(comparison: Comparison, scripts: readonly Script[]): Generator<Problem> {
  const { changes, wanted, running, target } = comparison;
  const { mask } = wanted;
  const users = userFinder(target);
  for (const change of changes) {
    const [what, fix] = faultIn(change, comparison) ?? harmIn(change, comparison, users) ?? [];
    const path = [...(lineAt(wanted.tree, change)?.origin ?? [])];
    if (what && fix) yield { path, what: `${quoted(change.line, change.parents, mask)} ${what}`, fix };
  }

  const impossible: Problem[] = [];
  walk(wanted.tree, (line, parents) => {
    const refuse = (what: string, fix: string): void =>
      void impossible.push({ path: [...(line.origin ?? [])], what: `${quoted(line, parents, mask)} ${what}`, fix });
    if (line.value === null && line.rule.permanent && running.has(line.key)) {
      refuse("removes what IOS cannot remove", 'Name each of its lines with "no" instead.');
    }
    if (line.key.startsWith("policy-map ")) {
      const place = new Map([...(target.get(line.key)?.children.keys() ?? [])].map((key, at) => [key, at]));
      const places = [...line.children.keys()].flatMap((key) =>
        key === "class class-default" ? [] : (place.get(key) ?? []),
      );
      if (places.some((at, index) => at < (places[index - 1] ?? 0)))
        refuse("has its classes in another order on the switch", rename);
    }
  });
  yield* impossible;

  for (const { list, user } of new Map(
    scripts.flatMap(({ exposed }) => exposed).map((each) => [each.list.key, each]),
  ).values()) {
    const what = `"${list.text}" could be changed, or changed back, only by emptying it while "${stanzaTitle(user)}" relies on it`;
    yield { path: [...(wanted.tree.get(list.key)?.origin ?? [])], what, fix: rename };
  }
  const long = scripts
    .flatMap(({ stanzas }) => stanzas.flat())
    .find((command) => command.trim().length > longestCommand && !command.includes("\n"));
  if (long !== undefined) {
    yield {
      path: [],
      what: `"${mask(long).trim().slice(0, 60)}…" is longer than the ${longestCommand} characters that IOS takes`,
      fix: "Shorten it.",
    };
  }
}

const rename = "Give the new one another name, and name that where the old one is used.";

function faultIn(
  { before, after, line, parents, key }: Difference,
  { running, target }: Comparison,
): [string, string] | undefined {
  const [parent] = parents;
  if (line.rule.unchecked !== undefined) {
    const start = line.text.replace(/^no /, "").split(" ", 2).join(" ");
    return [line.rule.unchecked, `To send it all the same, add "unchecked: [${after ? "" : "no "}${start}]".`];
  }
  if (before === undefined && line.rule.permanent && line.rule.opens === "interface" && line.rule.kind !== "svi") {
    return line.origin === recipe ? undefined : ["is not on the switch", "Correct its name."];
  }
  if (
    after?.text.startsWith("switchport ") &&
    parent &&
    target.get(parent.key)?.children.get("switchport")?.text === "no switchport"
  ) {
    return [
      "is for a layer-2 port, and this one is routed",
      'To convert it, and lose its addresses, add "switchport" under it in "config".',
    ];
  }
  if (before && after && / (?:6 \S+|9 \$14\$\S+)$/.test(before.text) && !/ [5-9] \S+$/.test(after.text)) {
    return [
      "cannot be compared with the encrypted secret that the switch has",
      'Give it as the switch shows it, or list it under "unchecked".',
    ];
  }
  const shadowed = after?.rows && isStandard(key) && after.origin ? shadowedHost(entriesIn(after)) : undefined;
  if (shadowed)
    return [`has "${shadowed.text}" behind an entry that covers it, which IOS refuses`, "Move it up, or remove it."];
  if (after === undefined && parents.length === 1 && parent?.key.startsWith("policy-map ") && target.has(parent.key)) {
    const classes = [...(running.get(parent.key)?.children.keys() ?? [])];
    const later = classes.slice(classes.indexOf(key) + 1).filter((each) => each !== "class class-default");
    if (key.startsWith("class ") && later.some((each) => target.get(parent.key)?.children.has(each))) {
      return ["could not be put back in its place by a rollback", rename];
    }
  }
  return undefined;
}

/** Changes that the switch would take, and that nobody could want as they stand. */
function harmIn(
  change: Difference,
  comparison: Comparison,
  users: ReturnType<typeof userFinder>,
): [string, string] | undefined {
  const { before, after, line, key, parents } = change;
  const { intent, running, target, wanted, undone } = comparison;
  const [parent] = parents;
  if (after === undefined && parent === undefined && key === `username ${intent.username}`) {
    return ["is the user that croft logs in as, and would be removed", "Keep it, or log in as another user."];
  }
  const emptied = before?.rows?.length && !after?.rows?.length && lineAt(undone.base, change)?.rows?.length;
  const [user] = emptied ? users(line) : [];
  if (user !== undefined) {
    return [
      `would be left with no entry while ${stanzaTitle(user)} uses it, and would permit everything`,
      'Remove the line that uses it too, with "no".',
    ];
  }
  const holdsOthers = after === undefined && /^(?:interface Port-channel|vrf definition |ip vrf )/.test(key);
  const [held] = holdsOthers ? users(line) : [];
  if (held !== undefined) {
    return [
      `would be removed while ${stanzaTitle(held)} is in it, which IOS would change too`,
      'Take that out of it as well, with "no".',
    ];
  }
  const otherType = key.replace(/(?<=^ip access-list )\S+/, (type) => (type === "standard" ? "extended" : "standard"));
  if (before === undefined && otherType !== key && running.has(otherType))
    return [`has the name of "${otherType}"`, rename];

  const member =
    parent && lineAt(wanted.tree, change) && isShared(line.text) && key !== "shutdown" && target.get(parent.key);
  const bundle = member ? target.get(bundleName(member)) : undefined;
  if (bundle !== undefined && !sameLine(bundle.children.get(key), after)) {
    return [`would differ from "${bundle.text}", and IOS suspends such a member`, "Set it on the port-channel."];
  }
  return undefined;
}

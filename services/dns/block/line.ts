// One line of a list, in any of the four syntaxes. Lists mix them, so each line is judged by itself.
import { isIP } from "node:net";
import { isHostName, plainName } from "../names.ts";
import { readAdblockRule } from "./adblock.ts";
import { type Form, type Line, rank, skipped } from "./rule.ts";

const form = (before: string, after: string, scope: Form["scope"]): Form => ({
  before,
  after,
  scope,
  rank: rank.block,
});

const bareName = form("", "", "name");
const wildcard = form("*.", "", "tree");
const hostsForms = new Map(
  ["0.0.0.0", "127.0.0.1", "::", "::1", "0"].map((address) => [address, form(`${address} `, "", "name")]),
);

/** Nearly every line of a large list is one of these, in which case it needs no further reading. */
const usualForms = [form("||", "^", "tree"), ...hostsForms.values(), wildcard, bareName];
const usualName = /^(?:[a-z\d_][a-z\d_-]{0,62}\.)+[a-z][a-z\d-]{0,61}[a-z\d]$/;

/** What hosts files say of the machine itself. */
const ownNames =
  /^(localhost(\.localdomain)?|localhost[46](\.localdomain[46])?|local|broadcasthost|ip6-\w+|0\.0\.0\.0)$/;

function readUsualLine(text: string): Line | undefined {
  for (const usual of usualForms) {
    if (!text.startsWith(usual.before)) continue;
    const name = text.slice(usual.before.length, text.length - usual.after.length);
    const plain = text.endsWith(usual.after) && name.length <= 253 && usualName.test(name);
    return plain && !name.startsWith("localhost") ? { kind: "names", names: [name], form: usual } : undefined;
  }
  return undefined;
}

/** As in Pi-hole, the address is not served: whatever it is, the names are blocked. */
function readHostsEntry(address: string, rest: string): Line | undefined {
  const words = (rest.replace(/#.*/, "").match(/\S+/g) ?? []).filter((word) => !ownNames.test(word.toLowerCase()));
  if (words.length === 0) return undefined;
  const names = words.filter(isHostName).flatMap((word) => plainName(word) ?? []);
  return names.length === 0
    ? skipped("unreadable")
    : { kind: "names", names, form: hostsForms.get(address) ?? bareName };
}

/** Undefined for a blank line, a comment or a header. */
export function readLine(line: string): Line | undefined {
  const usual = readUsualLine(line);
  if (usual) return usual;

  // Only a mark that follows a space begins a comment. Cut at `##`, a cosmetic rule would block its whole site.
  const text = line.replace(/(^|\s)[#!].*/s, "").trim();
  if (text === "" || /^\[.*\]$/.test(text)) return undefined;
  const [first = ""] = text.split(/\s/, 1);
  if (first !== text && (isIP(first) !== 0 || first === "0")) return readHostsEntry(first, text.slice(first.length));
  if (/#[@?$%]{0,3}#|\$@?\$/.test(text)) return skipped("cosmetic");
  if (isIP(text) !== 0) return skipped("address");

  const starred = text.startsWith("*.");
  const name = plainName(starred ? text.slice(2) : text);
  // A last dot ends a name, but `ads.` and `-ads-` are pieces of one, in Adblock syntax.
  if (name === undefined || /^-|[-_]$/.test(name) || (!starred && /^[^.]+\.$/.test(text))) return readAdblockRule(text);
  if (ownNames.test(name)) return undefined;
  // A lone word is more likely to be from an error page than to be a top-level domain.
  if (!isHostName(name) || (!starred && !name.includes("."))) return skipped("unreadable");
  return { kind: "names", names: [name], form: starred ? wildcard : bareName };
}

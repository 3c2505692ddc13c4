// Adblock's rules for requests, as far as a name and a type can decide them.
import { isIP } from "node:net";
import { setFlagsFromString } from "node:v8";
import { plainName } from "../names.ts";
import { typeNumber } from "../wire/type-names.ts";
import { type Line, type Pattern, type Rank, rank, skipped } from "./rule.ts";

type Fits = Pattern["fits"];

const longestRule = 8192;
/** With fewer letters than this, a piece of a name is a stray mark or a line that was cut short. */
const leastLetters = 3;

const isWithin = (name: string, domain: string): boolean => name === domain || name.endsWith(`.${domain}`);

function typeCondition(values: readonly string[]): Fits | undefined {
  try {
    const excluded = values.filter((value) => value.startsWith("~")).map((value) => typeNumber(value.slice(1)));
    const included = values.filter((value) => !value.startsWith("~")).map(typeNumber);
    return (_name, type) => !excluded.includes(type) && (included.length === 0 || included.includes(type));
  } catch {
    return undefined;
  }
}

/** Undefined for a modifier that DNS cannot judge. Leaving it out would widen its rule, so it voids the rule. */
function readCondition(modifier: string): Fits | undefined {
  const [, key, value = ""] = /^(\w+)=(.+)$/.exec(modifier) ?? [];
  const values = value.split("|");
  if (key === "dnstype") return typeCondition(values);
  const spared = values.flatMap((domain) => plainName(domain) ?? []);
  if (key !== "denyallow" || spared.length < values.length) return undefined;
  return (name) => !spared.some((domain) => isWithin(name, domain));
}

/** V8's engine for the flag `l` takes linear time, so no list can stall the converter. It refuses what would not. */
function compileRegex(source: string): Fits | undefined {
  setFlagsFromString("--enable-experimental-regexp-engine");
  try {
    const linear: string = "l";
    const regex = new RegExp(source, linear);
    return (name) => regex.test(name);
  } catch {
    return undefined;
  }
}

/** The pieces have to come in their order, with any text between them. */
function compileWildcards(start: string, body: string, ends: boolean): Fits {
  // A dot before the name gives its first label the same start as the others, and NUL marks each end.
  const lead = start === "" ? "" : start === "||" ? "." : "\0.";
  const pieces = `${body.startsWith("*") ? "" : lead}${body}${ends ? "\0" : ""}`.split("*");
  const longest = body.split("*").reduce((one, other) => (other.length > one.length ? other : one));
  return (name) => {
    if (!name.includes(longest)) return false;
    const marked = start === "" || body.startsWith("*") ? `${name}\0` : `\0.${name}\0`;
    let from = 0;
    return pieces.every((piece) => {
      const found = marked.indexOf(piece, from);
      from = found + piece.length;
      return found >= 0;
    });
  };
}

function ruleRank(exception: boolean, important: boolean): Rank {
  if (important) return exception ? rank.importantException : rank.important;
  return exception ? rank.exception : rank.block;
}

export function readAdblockRule(text: string): Line {
  if (text.length > longestRule) return skipped("unreadable");
  const marker = text.startsWith("@@") ? "@@" : "";
  const rest = text.slice(marker.length);
  const modifiersAt = /^\/.+\/$/.test(rest) ? -1 : rest.lastIndexOf("$");
  const target = modifiersAt < 0 ? rest : rest.slice(0, modifiersAt);
  const modifiers = modifiersAt < 0 ? [] : rest.slice(modifiersAt + 1).split(",");

  if (modifiers.includes("badfilter")) {
    const others = modifiers.filter((modifier) => modifier !== "badfilter").join(",");
    return { kind: "cancel", text: `${marker}${target}${others && "$"}${others}`.toLowerCase() };
  }
  const narrowing = modifiers.filter((modifier) => modifier !== "important");
  const conditions = narrowing.flatMap((modifier) => readCondition(modifier) ?? []);
  if (conditions.length < narrowing.length) return skipped("modifier");
  const important = narrowing.length < modifiers.length;
  const ranked = ruleRank(marker !== "", important);
  const pattern = (named: Fits): Line => {
    const fits: Fits = (name, type) => named(name, type) && conditions.every((holds) => holds(name, type));
    return { kind: "pattern", pattern: { text, rank: ranked, fits } };
  };

  if (/^\/.+\/$/.test(target) && !target.startsWith("//")) {
    // With nothing of a regular expression in it, `/ads/` is a folder in a URL.
    if (/^[\w/.-]+$/.test(target) && !target.includes(".")) return skipped("path");
    const regex = compileRegex(target.slice(1, -1));
    return regex ? pattern(regex) : skipped("regex");
  }

  const [, start = "", written = "", end = ""] = /^(\|\|?|:?\/\/|)(.*?)(\^[|*]?|\||)$/s.exec(target) ?? [];
  if (/[/?=&:;^]/.test(written)) return skipped("path");
  if (isIP(written) !== 0) return skipped("address");
  const below = written.startsWith("*.");
  const name = written.endsWith(".") ? undefined : plainName(below ? written.slice(2) : written);
  if (name !== undefined && end !== "" && (start !== "" || below) && conditions.length === 0) {
    const scope = below ? "below" : start === "||" ? "tree" : "name";
    const [before, after] = [marker + start + (below ? "*." : ""), end + (important ? "$important" : "")];
    return { kind: "names", names: [name], form: { before, after, scope, rank: ranked } };
  }

  const body = name === undefined ? written.toLowerCase() : (below ? "*." : "") + name;
  if (!/^[\w*.-]*$/.test(body)) return skipped("unreadable");
  const vague = body.replace(/[^a-z\d]/g, "").length < leastLetters && (name === undefined || end === "");
  return vague && conditions.length === 0 ? skipped("too wide") : pattern(compileWildcards(start, body, end !== ""));
}

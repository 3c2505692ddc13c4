import { decodeType7, isHashOf } from "./passwords.ts";

const type = "(?:(?<type>[05-9]) )?";
const place = (lead: string, secret = "\\S+"): RegExp =>
  new RegExp(`(?<lead>${lead} )${type}(?<secret>${secret})`, "g");

/** Where IOS keeps secrets. The first expression that fits a line counts, and each of its matches. */
const places = [
  place(String.raw`^(?:no )?(?:enable|username \S+)(?: \S+)*? (?:secret|password)(?: level \d+)?`, ".+"),
  place(
    String.raw`^(?:no )?(?:password(?! encryption)|key-string|(?:pac )?key(?! chain | config-key |( \d{1,3}$)))`,
    ".+",
  ),
  place("^(?:no )?snmp(?:-server community| mib community-map)"),
  place(
    String.raw`^(?:no )?snmp-server host \S+(?: (?:vrf \S+|informs|traps|version (?:1|2c)))*`,
    String.raw`(?!(?:version|vrf|informs|traps) )\S+`,
  ),
  place(String.raw`(?<=^(?:no )?snmp-server user .*) (?:auth (?:md5|sha-2 \d+|sha)|priv (?:aes \d+|3?des(?:56)?))`),
  place(String.raw`^(?:no )?ntp authentication-key \d+ \S+(?= \S+(?: \d)?$)`),
  // These take the rest of the line, spaces and all.
  place(
    String.raw`^(?:no )?(?:(?:tacacs|radius)-server|server-private|client|server-key)(?: \S+)*? (?:server-)?key`,
    ".+",
  ),
  place(
    String.raw`^(?:no )?(?:neighbor \S+ password|ip (?:ftp|http client) password|ppp chap password|server-key)`,
    ".+",
  ),
  place(String.raw`(?<= spi \d+ (?:.* )?)(?:md5|sha1|3?des|aes-cbc \d+)`),
  /(?<lead>:\/\/[^\s:/@]+:)(?<secret>\S+)(?=@)/g,
  place(
    String.raw`^(?:no )?(?:(?:standby|vrrp|glbp)(?: \d+)?|ip nhrp) authentication(?: text)?`,
    String.raw`(?!md5 |text )\S+`,
  ),
  place(
    String.raw`(?:^| )(?:(?:shared-)?secret|(?:area-|domain-)?password|pmk|cak|idtoken|passphrase|password-encrypt|key-string|server-key|(?<!ntp )authentication-key|message-digest-key \d+ md5|pre-shared-key(?: local| remote)?(?! address)|wpa-psk (?:ascii|hex)|(?<=(?:-server|server-private|isakmp|pre-shared-key) (?:.* )?)key)`,
    String.raw`(?!encryption )\S+`,
  ),
];

const hint = /secret|pass|key|snmp|authentication|psk|spi|pmk|cak|idtoken|:\/\//;
const prose =
  /^(?:no )?(?:description|banner|alias|name|snmp-server (?:location|contact)|(?:access-list \d+ |\d+ )?remark) /;

interface Found {
  readonly lead: string;
  /** 0 is plain, 7 is as good as plain, 6 is encrypted, and 5, 8 and 9 are hashes. */
  readonly type: string | undefined;
  readonly secret: string;
}

function rewriteSecrets(text: string, rewrite: (found: Found) => string): string {
  if (!hint.test(text) || prose.test(text)) return text;
  // A macro's lines are commands like any others.
  if (text.includes("\n")) return text.replace(/\S.*/g, (line) => rewriteSecrets(line, rewrite));
  const pattern = places.find((candidate) => text.search(candidate) >= 0);
  return pattern === undefined ? text : text.replace(pattern, (...parts) => rewrite(parts.at(-1)));
}

/** The line with something else in place of each secret. */
export function replaceSecrets(text: string, replacement: (secret: string) => string): string {
  return rewriteSecrets(text, ({ lead, type, secret }) => `${lead}${type ? `${type} ` : ""}${replacement(secret)}`);
}

/** Types 0 and 7 are two spellings of one password, and a switch may turn the first into the second at any time. */
export function withPlainSecrets(text: string): string {
  const [, start, encoded = "", mark] = /^(ntp authentication-key \d+ \S+) (\S+) ([07])$/.exec(text) ?? [];
  if (start !== undefined) return `${start} ${(mark === "7" && decodeType7(encoded)) || encoded}`;
  return rewriteSecrets(text, ({ lead, type = "0", secret }) => {
    const plain = type === "0" ? secret : type === "7" ? decodeType7(secret) : undefined;
    return lead + (plain ?? `${type} ${secret}`);
  });
}

/** What is left of a line without its secrets, however they are stored. */
export const withoutSecrets = (text: string): string => rewriteSecrets(text, ({ lead }) => lead);

/** Stands for a secret whose value is not at hand, as when a saved file is read with no credentials. */
export const unknownSecret = (name: string): string => `‹${name}›`;
export const hasUnknownSecret = (text: string): boolean => text.includes("‹");

/** Whether two lines that differ as text set the same secret: one holds its hash, or its value is not at hand. */
export function sameSecret(one: string, other: string): boolean {
  if (hasUnknownSecret(one) || hasUnknownSecret(other)) return withoutSecrets(one) === withoutSecrets(other);
  const hashes = (hashed: string, plain: string): boolean => {
    const [, lead, hash = ""] = /^(.* )[589] (\$\S+)$/.exec(hashed) ?? [];
    return lead !== undefined && plain.startsWith(lead) && isHashOf(hash, plain.slice(lead.length));
  };
  return hashes(one, other) || hashes(other, one);
}

/** Makes a line fit to be shown. */
export type Mask = (line: string) => string;

/**
 * Shows `${NAME}` for a secret of the intent, and `<hidden>` for any other. A value is searched for only if the intent
 * uses it where croft expects no secret: elsewhere, hiding the word "cisco" in a user's name would give a password away.
 */
export function secretMask(named: ReadonlyMap<string, string>, unplaced: ReadonlySet<string>): Mask {
  const placeholders = new Map([...named].map(([name, value]) => [value, `\${${name}}`]));
  const searched = [...unplaced].sort((one, other) => other.length - one.length);
  const marks = new Set(placeholders.values());
  const shown = (secret: string): string => (marks.has(secret) ? secret : (placeholders.get(secret) ?? "<hidden>"));
  const anywhere = searched.length > 0 && new RegExp(searched.map(RegExp.escape).join("|"), "g");
  return (line) => {
    const text = line.trimStart();
    // Places are found by the words before them, which a search may replace. Only a secret with a space can span two.
    const spanning = anywhere ? text.replace(anywhere, (value) => (value.includes(" ") ? shown(value) : value)) : text;
    const placed = replaceSecrets(spanning, shown);
    const parts = placed.split(/(\$\{[\w-]+\}|<hidden>)/);
    const masked = parts.map((part, at) => (anywhere && at % 2 === 0 ? part.replace(anywhere, shown) : part));
    return line.slice(0, line.length - text.length) + masked.join("");
  };
}

/** What IOS says at its command line, apart from the output that was asked for. */

const refusals = [
  "% ?(?:Invalid|Incomplete|Ambiguous|Unknown command|Unrecognized|Error|Bad|Access denied|Authorization failed|Failed)",
  "% ?(?:Turn config archive on|Rollback Confirmed Change is already|No Rollback Confirmed)",
  "% ?(?:Duplicate sequence|Exceeded maximum|Command rejected|Range .* is not in the database|VRF .* not configured)",
  "%(?! ?Warning).*\\b(?:can't be|can ?not be|may not|must be|is not permitted|illegal address|already exists)",
  "ERROR:|Bad mask|Not a valid host|Invalid address|Must delete secondary|BGP is already running",
  "Command rejected|Command authorization failed|startup-config file open failed",
  // Without "by", this only says that the lock is now ours.
  "Configuration mode (?:is )?locked(?! exclusively\\. The lock will be cleared)|Config mode cannot be entered",
  ".*\\boverlaps with\\b|.*VLAN configuration not allowed",
];

/** A syslog line and `% Warning:` also begin with `%`, and are not errors. */
export const rejection = new RegExp(`^(?:${refusals.join("|")}).*`, "im");

/** The switch did not know the command, as opposed to knowing it and saying no. */
export const parseError = /Invalid input|Incomplete command|Ambiguous command|Unknown command/i;

/**
 * The mode is what is matched, since IOS cuts the hostname to 20 characters here, and ignores a custom prompt. Not every
 * mode begins with `config`: there are `dhcp-config` and `ca-trustpoint`.
 */
export const configPrompt = /^\S.{0,80}\(([a-z][\w+-]*)\)#$/;

const pager = /--More-- *$/;

/** A question, and the keys that answer it. */
export interface Reply {
  readonly question: RegExp;
  readonly keys: string;
}

/** Safe to give whatever the command was. */
export const harmlessReplies: readonly Reply[] = [
  { question: pager, keys: " " },
  { question: /Overwrite the previous NVRAM configuration\? ?\[confirm\]$/, keys: "\n" },
  { question: /Destination filename \[startup-config\]\?$/, keys: "\n" },
];

/** Lines of configuration that ask whether they are meant. */
export const confirmations: readonly (Reply & { readonly line: RegExp })[] = [
  { line: /^no (?:username |aaa new-model$)/, question: /continue\? ?\[confirm\]$/i, keys: "\n" },
  { line: /^no crypto pki (?:trustpoint|certificate chain) /, question: /\? \[yes\/no\]:$/, keys: "yes\n" },
  { line: /^access-session |\btype control\b/, question: /Do you wish to continue\? \[yes\]:$/, keys: "yes\n" },
];

export const question = /(?:\[confirm\]|\[(?:yes\/no|y\/n|yes|no)\]:?|\(y\/n\)[?:]?|\] ?\?|Password:) *$/i;

/** After this, lines are text until the block's own ending. */
export const textInvitation = /^Enter (?:TEXT message|macro commands|the certificate).*\n/m;

/** A zone is whatever word `clock timezone` was given. */
const zone = String.raw`(?: [\w+-][\w+:/.-]{0,31})?`;
const stamp = String.raw`(?:\d+: )?(?:[*.]?[A-Z][a-z]{2} +\d+ (?:\d{4} )?)\d\d:\d\d:\d\d(?:\.\d+)?(?: \d{4})?${zone}: `;
const uptime = String.raw`(?:\d+: )?(?:\d\d:\d\d:\d\d|\d+[dwy]\d+[hdw]): `;
const syslog = String.raw`(?:${stamp}|^(?:${uptime}|\d+: )?|(?<=[#>]))%[A-Z][\w-]{0,40}-[0-7]-\w+:.*`;
const countdown = 'Rollback Confirmed Change: Rollback will begin in .*|^Enter "configure confirm" if you wish.*';
const unasked = new RegExp(`(?:${syslog}|${countdown})\\n?`, "gm");

/** Removes syslog messages and the revert timer's countdown, which can land anywhere, even within a line. */
export function withoutUnasked(text: string): string {
  return text.includes("%") || text.includes("onfirm") ? text.replace(unasked, "") : text;
}

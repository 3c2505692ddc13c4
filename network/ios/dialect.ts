/** What IOS says at its command line, apart from the output that was asked for. */

/** A syslog line and `% Warning:` also begin with `%`, and are not errors. */
export const rejection =
  /^(?:% ?(?:Invalid|Incomplete|Ambiguous|Unknown command|Unrecognized|Error|Bad|Access denied|Authorization failed|Failed|Turn config archive on|Rollback Confirmed Change is already|No Rollback Confirmed)|Bad mask|Command rejected|Command authorization failed|startup-config file open failed|Configuration mode (?:is )?locked|.*\boverlaps with\b|.*VLAN configuration not allowed).*/im;

/** The switch did not know the command, as opposed to knowing it and saying no. */
export const parseError = /Invalid input|Incomplete command|Ambiguous command|Unknown command/i;

/** The mode is what is matched, since IOS cuts the hostname to 20 characters here, and ignores a custom prompt. */
export const configPrompt = /^\S.{0,80}\((config[\w-]*)\)#$/;

export const pager = /--More-- *$/;

/** Questions that are safe to answer with Enter. */
export const harmlessQuestion =
  /(?:Overwrite the previous NVRAM configuration\? ?\[confirm\]|Destination filename \[startup-config\]\?) *$/;

export const question = /(?:\[confirm\]|\[(?:yes\/no|y\/n|yes|no)\]:?|\(y\/n\)[?:]?|\] ?\?|Password:) *$/i;

const stamp = String.raw`(?:\d+: )?(?:[*.]?[A-Z][a-z]{2} +\d+ (?:\d{4} )?)\d\d:\d\d:\d\d(?:\.\d+)?(?: [A-Z]{2,5})?: `;
const uptime = String.raw`(?:\d+: )?(?:\d\d:\d\d:\d\d|\d+[dwy]\d+[hdw]): `;
const syslog = String.raw`(?:${stamp}|^(?:${uptime}|\d+: )?|(?<=[#>]))%[A-Z][\w-]{0,40}-[0-7]-\w+:.*`;
const countdown = 'Rollback Confirmed Change: Rollback will begin in .*|^Enter "configure confirm" if you wish.*';
const unasked = new RegExp(`(?:${syslog}|${countdown})\\n?`, "gm");

/** Removes syslog messages and the revert timer's countdown, which can land anywhere, even within a line. */
export function withoutUnasked(text: string): string {
  return text.includes("%") || text.includes("onfirm") ? text.replace(unasked, "") : text;
}

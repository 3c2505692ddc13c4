import { nestedLines } from "../ios/config.ts";
import { type Outline, outlineLines } from "../ios/outline.ts";
import type { SwitchState } from "../ios/state.ts";
import { unlistedVlanLines } from "../ios/vlans.ts";
import { replaceSecrets } from "../tree/secrets.ts";

export interface AdoptedConfig {
  /** A `configFile` that the switch already meets, with `${NAME}` in place of each secret. */
  readonly text: string;
  /** Each secret as the switch shows it, by its name. */
  readonly secrets: Record<string, string>;
}

/** The switch makes these itself, and croft could neither send nor compare them. */
const certificates = /^(?:crypto pki (?:certificate chain |trustpoint TP-self-signed-)|ntp clock-period )/;

/** From the words that lead up to a secret, as in `username_admin` or `snmp_server_community`. */
function secretName(lead: string, taken: ReadonlySet<string>): string {
  const words = lead.toLowerCase().match(/\b[a-z][a-z\d]*/g) ?? [];
  const stem =
    words
      .slice(0, words[0] === "username" ? 2 : 3)
      .join("_")
      .slice(0, 50) || "secret";
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
  return name;
}

/** A switch's whole configuration as an intent. Hashes count as secrets, since a weak password is found from its hash. */
export function adoptConfig(state: SwitchState): AdoptedConfig {
  const names = new Map<string, string>();
  const taken = new Set<string>();
  const adopt = ({ text, below }: Outline, heading = ""): Outline => {
    // All that is not a secret, so that no name holds a part of one.
    const lead = `${heading} ${replaceSecrets(text, () => "\0").split("\0")[0]}`;
    const marked = replaceSecrets(text, (secret) => {
      const name = names.get(secret) ?? secretName(lead, taken);
      names.set(secret, name);
      taken.add(name);
      return `\0{${name}}`;
    });
    const escaped = marked.replace(/\$(?=\{[\w-]+\})/g, "$$$$").replaceAll("\0", "$");
    return { text: escaped, below: below.map((each) => adopt(each, lead)) };
  };
  const stanzas = nestedLines(state.running).filter(({ text }) => !certificates.test(text));
  // An "!" ends each stanza, so that no line after it can be taken for one of its own.
  const lines = stanzas.flatMap((stanza) => {
    const isHeading =
      stanza.below.length > 0 || /^(?:interface|line|vlan|router|ip access-list|ip dhcp pool) /.test(stanza.text);
    return [...outlineLines([adopt(stanza)]), ...(isHeading ? ["!"] : [])];
  });
  // A VTP client's VLANs are its server's to manage.
  const vlans = state.running.stanzas.has("vtp mode client") ? [] : unlistedVlanLines(state);
  return {
    text: `${[...lines, ...vlans, "end"].join("\n")}\n`,
    secrets: Object.fromEntries([...names].map(([secret, name]) => [name, secret])),
  };
}

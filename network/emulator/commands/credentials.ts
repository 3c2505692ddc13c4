import { type HashType, hashSecret, type7, withPasswordEncrypted } from "../config/passwords.ts";
import type { Stanza } from "../config/stanza.ts";
import type { Device } from "../device.ts";
import { agrees, around, type Commands, type Output } from "./context.ts";
import { settings, storeLine } from "./settings.ts";

const algorithms: Readonly<Record<string, HashType>> = { md5: "5", sha256: "8", scrypt: "9" };
const algorithm = "[algorithm-type (md5|sha256|scrypt)]";

/** What follows `secret` in the configuration. A hash that was typed with its type is kept as it is. */
function hashed({ profile }: Device, words: readonly string[]): string {
  const typed = words.at(-1) ?? "";
  if (/^[4589] \S+$/.test(typed)) return typed;
  const chosen = words.includes("algorithm-type") ? words[words.indexOf("algorithm-type") + 1] : undefined;
  const type = algorithms[chosen ?? ""] ?? (profile.xe ? "9" : "5");
  return `${type} ${hashSecret(type, typed.replace(/^0 /, ""))}`;
}

/** A user is one line, and each command changes only the parts that it names. */
function setUser(device: Device, words: readonly string[]): Output {
  const key = `username ${words[1]}`;
  const [, oldLevel, oldCredential = ""] = /^(?:privilege (\d+) ?)?(.*)/.exec(device.root.value(key) ?? "") ?? [];
  const level = words[2] === "privilege" ? words[3] : oldLevel;
  const kind = words.length > 3 ? words.at(-2) : undefined;
  const typed = words.at(-1) ?? "";
  const oldKind = /^(secret|password) /.exec(oldCredential)?.[1];
  if (oldKind && (kind === "secret" || kind === "password") && kind !== oldKind) {
    return "ERROR: Can not have both a user password and a user secret.\nPlease choose one or the other.";
  }
  let credential = typed === "nopassword" ? typed : oldCredential;
  if (kind === "secret") credential = `secret ${hashed(device, words.slice(2))}`;
  if (kind === "password") credential = `password ${/^[067] /.test(typed) ? "" : "0 "}${typed}`;
  const parts = [key, level && level !== "1" ? `privilege ${level}` : "", credential];
  storeLine(device, device.root, parts.filter(Boolean).join(" "), key);
}

function encryptPasswords(stanza: Stanza): void {
  for (const child of stanza.children) {
    const encrypted = withPasswordEncrypted(child.text, stanza.text);
    if (encrypted !== child.text) child.rewrite(encrypted);
    encryptPasswords(child);
  }
}

export const credentialCommands: Commands = {
  ...around(settings({ lines: ["service password-encryption"] }), (action) => (context, input) => {
    if (!input.negated) encryptPasswords(context.device.root);
    return action(context, input);
  }),
  [`(enable ${algorithm} (secret|password) [level <1-15>] LINE|no enable (secret|password) [level <1-15>] [LINE])`]: (
    { device },
    { words, negated },
  ) => {
    const at = words.findIndex((word) => word === "secret" || word === "password");
    const level = words[at + 1] === "level" && words[at + 2] !== "15" ? ` level ${words[at + 2]}` : "";
    const start = `enable ${words[at]}${level}`;
    const key = new RegExp(`^${start} (?!level )`);
    if (negated) return device.root.remove(key);
    storeLine(device, device.root, `${start} ${words[at] === "secret" ? hashed(device, words) : words.at(-1)}`, key);
  },
  [`username WORD [privilege <0-15>] [nopassword|password LINE|${algorithm} secret LINE]`]: ({ device }, { words }) =>
    setUser(device, words),
  "no username WORD [LINE]": async (context, { values: [name] }) => {
    const question =
      "This operation will remove all username related configurations with same name.Do you want to continue? [confirm]";
    if (context.device.root.find(`username ${name}`) && (await agrees(context, question))) {
      context.device.root.remove(`username ${name}`);
    }
  },
  "ntp authentication-key <1-4294967295> md5 WORD [<0-7>]": ({ device }, { values: [id, secret = "", type] }) => {
    const key = `ntp authentication-key ${id}`;
    device.root.set(`${key} md5 ${type === "7" ? secret : type7(secret)} 7`, key);
  },
  "no ntp authentication-key <1-4294967295> [LINE]": ({ device }, { values: [id] }) =>
    device.root.remove(`ntp authentication-key ${id}`),
  "[no] aaa new-model": async (context, { negated }) => {
    const { root } = context.device;
    const question = "Changing configuration back to no aaa new-model is not supported.\nContinue?[confirm]";
    if (negated && !(root.find("aaa new-model") && (await agrees(context, question)))) return;
    root.set(`${negated ? "no " : ""}aaa new-model`, /^(no )?aaa new-model$/);
    if (negated) root.remove("aaa");
    else if (!root.find("aaa session-id")) root.set("aaa session-id common");
  },
  // Keys and SNMPv3 users are kept outside the configuration.
  "[no] snmp-server user LINE": () => {},
  "crypto key generate rsa [LINE]": async (context, { values: [options = ""] }) => {
    const { device, dialog } = context;
    const name = `${device.hostname}.${
      device.root
        .find(/^ip domain[ -]name /)
        ?.text.split(" ")
        .at(-1) ?? ""
    }`;
    const question = `% You already have RSA keys defined named ${name}.\n% Do you really want to replace them? [yes/no]: `;
    if (!(await agrees(context, question))) return;
    if (!/\bmod/.test(options)) await dialog.ask("How many bits in the modulus [512]: ");
    return "[OK]";
  },
};

import type { Stanza } from "../config/stanza.ts";
import type { Device } from "../device.ts";
import { around, type Commands, type Context, enter, InvalidInput, targetStanzas, targets } from "./context.ts";
import { settings } from "./settings.ts";

const vtyRange = (heading: string): number[] => {
  const [, first, last = first] = /^line vty (\d+)(?: (\d+))?$/.exec(heading) ?? [];
  return Array.from({ length: Number(last) - Number(first) + 1 || 0 }, (_, index) => Number(first) + index);
};

const vtyHeading = (numbers: readonly number[]): string =>
  `line vty ${numbers[0]}${numbers.length > 1 ? ` ${numbers.at(-1)}` : ""}`;

const settingsText = (stanza: Stanza | undefined): string => stanza?.children.map(({ text }) => text).join("\n") ?? "";

/** Each vty has settings of its own. IOS prints neighbours that agree as one stanza, parted where `parts` says so. */
function regroup(device: Device, including: readonly number[], parts: (number: number) => boolean): Stanza[] {
  const { root } = device;
  const stanzas = root.all("line vty");
  const byNumber = new Map(including.map((number) => [number, ""]));
  for (const stanza of stanzas) for (const number of vtyRange(stanza.text)) byNumber.set(number, settingsText(stanza));
  const groups: number[][] = [];
  for (const [number, text] of [...byNumber].sort(([one], [other]) => one - other)) {
    if (byNumber.get(number - 1) === text && !parts(number)) groups.at(-1)?.push(number);
    else groups.push([number]);
  }
  const headings = groups.map(vtyHeading);
  for (const stanza of stanzas) if (!headings.includes(stanza.text)) stanza.discard();
  return groups.map((group) => {
    const text = byNumber.get(group[0] ?? 0) ?? "";
    const stanza = root.set(vtyHeading(group));
    if (settingsText(stanza) !== text) stanza.setAll(/^/, text.split("\n").filter(Boolean));
    return stanza;
  });
}

const selectedVtys = (context: Context): number[] => vtyRange(targets(context)[0] ?? "");

function selectedLines(context: Context): Stanza[] {
  const numbers = selectedVtys(context);
  if (numbers.length === 0) return targetStanzas(context);
  const edges = [numbers[0], (numbers.at(-1) ?? 0) + 1, ...context.device.vtyStarts];
  const stanzas = regroup(context.device, numbers, (number) => edges.includes(number));
  return stanzas.filter(({ text }) => numbers.includes(vtyRange(text)[0] ?? -1));
}

export const lineSelection: Commands = {
  "line (vty <0-97> [<0-97>]|(console|aux) <0-0>)": (context, { words }) => {
    const heading = words.join(" ").replace("console", "con");
    if (words[1] === "vty" && vtyRange(heading).length === 0) throw new InvalidInput();
    enter(context, "config-line", heading);
  },
};

const lineSettings = settings(
  {
    lines: [
      "exec-timeout: <0-35791> [<0-2147483>]",
      "login: [local|authentication WORD]",
      "(password|session-timeout|escape-character|history|width|speed|stopbits|rotary): LINE",
      "privilege level: <0-15>",
      "transport (input|output|preferred): LINE",
      "logging synchronous",
      "exec prompt timestamp",
      "length: <0-512>",
      "(authorization|accounting) LINE",
    ],
    onByDefault: ["exec", "motd-banner", "exec-banner"],
    bindings: ["access-class", "ipv6 access-class"],
    hidden: ["exec-timeout 10 0", "length 24", "privilege level 1"],
    spellings: [[/^exec-timeout \d+$/, "$& 0"]],
  },
  selectedLines,
);

export const lineCommands: Commands = around(lineSettings, (action) => (context, input) => {
  const { device } = context;
  const output = action(context, input);
  if (selectedVtys(context).length > 0) regroup(device, [], (number) => device.vtyStarts.includes(number));
  return output;
});

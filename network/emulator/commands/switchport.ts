import { isPort, shortenInterface } from "../config/interface-names.ts";
import { allowedVlans, channelMembers, type Interface, readInterface } from "../config/interfaces.ts";
import type { Stanza } from "../config/stanza.ts";
import { allVlans, vlanList, vlanRuns, wrapList } from "../config/vlan-list.ts";
import type { Device } from "../device.ts";
import { around, type Commands, type Context, InvalidInput, type Output } from "./context.ts";
import type { Input } from "./grammar.ts";
import { type Change, onEach, primaryAddress, selectedPorts } from "./ports.ts";
import { settings } from "./settings.ts";
import { badVlanList, createVlans } from "./vlan.ts";

const allowed = "switchport trunk allowed vlan";
const encapsulation = "switchport trunk encapsulation";
const nonegotiateConflict = "Command rejected: Conflict between 'nonegotiate' and 'dynamic' status.";

/** What the members of a channel must agree on, so that IOS keeps them the same. */
const sharedLines = /^switchport (access|trunk|mode|nonegotiate)/;

function setSwitchport({ name, stanza, layer2 }: Interface, { negated }: Pick<Input, "negated">): Output {
  if (!isPort(name)) throw new InvalidInput();
  if (layer2 !== negated) return;
  stanza.remove(negated ? "switchport" : /^(no switchport$|(no )?ip |vrf )/);
  if (!negated) return;
  stanza.set("no switchport");
  stanza.set("no ip address", primaryAddress);
}

const setAccessVlan: Change = ({ stanza }, { words, values, negated }, device) => {
  const id = Number(values[0]);
  if (negated || id === 1) return stanza.remove("switchport access vlan");
  stanza.set(words.join(" "), "switchport access vlan");
  if (device.vlans.has(id)) return;
  createVlans(device, [id]);
  return `% Access VLAN does not exist. Creating vlan ${id}`;
};

const setMode: Change = ({ stanza }, { words, negated }, { profile }) => {
  const mode = negated ? "dynamic auto" : words.slice(2).join(" ");
  if (mode === "trunk" && !profile.xe && !stanza.find(encapsulation)) {
    return 'Command rejected: An interface whose trunk encapsulation is "Auto" can not be configured to "trunk" mode.';
  }
  if (mode.startsWith("dynamic") && stanza.find("switchport nonegotiate")) return nonegotiateConflict;
  if (mode === "dynamic auto") stanza.remove("switchport mode");
  else stanza.set(`switchport mode ${mode}`, "switchport mode");
};

const setEncapsulation: Change = ({ stanza }, { words, negated }, { profile }) => {
  if (profile.xe && !stanza.everHeld(encapsulation)) throw new InvalidInput(words.length - 2);
  if (!negated && words[3] !== "negotiate") return void stanza.set(words.join(" "), encapsulation);
  if (!stanza.find("switchport mode trunk")) return stanza.remove(encapsulation);
  return 'Command rejected: An interface whose mode is "trunk" can not have its trunk encapsulation set to "negotiate".';
};

const setAllowedVlans: Change = ({ stanza }, { words: [, , , , verb], values: [list], negated }) => {
  const given = new Set(list === undefined || negated ? [] : vlanList(list));
  if (list !== undefined && !negated && given.size === 0) return badVlanList;
  const without = (ids: readonly number[]): number[] => ids.filter((id) => !given.has(id));
  const results: Readonly<Record<string, readonly number[]>> = {
    add: [...without(allowedVlans(stanza)), ...given],
    remove: without(allowedVlans(stanza)),
    except: without(allVlans),
    all: allVlans,
  };
  const ids = negated ? allVlans : (results[verb ?? ""] ?? [...given]);
  const pieces = ids.length === allVlans.length ? [] : wrapList(ids.length > 0 ? vlanRuns(ids, ",") : ["none"], 48);
  stanza.setAll(
    allowed,
    pieces.map((piece, index) => `${allowed} ${index > 0 ? "add " : ""}${piece}`),
  );
};

const setNonegotiate: Change = ({ stanza }, { negated }) => {
  if (negated) return stanza.remove("switchport nonegotiate");
  if (!stanza.find(/^switchport mode (?!dynamic)/)) return nonegotiateConflict;
  stanza.set("switchport nonegotiate");
};

function joinChannel(port: Interface, { words, values: [number], negated }: Input, device: Device): Output {
  if (!isPort(port.name) || port.name.startsWith("Port-channel")) throw new InvalidInput(words.length);
  if (negated) return port.stanza.remove("channel-group");
  const joined = port.stanza.value("channel-group")?.split(" ")[0];
  if (joined && joined !== number) return `Command rejected: the interface is already part of channel ${joined}`;
  const existing = device.root.find(`interface Port-channel${number}`);
  if (existing && readInterface(existing, device.vlans).layer2 !== port.layer2) {
    return `Command rejected (Port-channel${number}, ${shortenInterface(port.name)}): Either port is L2 and port-channel is L3, or vice-versa`;
  }
  port.stanza.set(words.join(" "), "channel-group");
  if (existing) return;
  const channel = device.root.set(`interface Port-channel${number}`);
  for (const { text } of port.stanza.all(port.layer2 ? sharedLines : /^no (switchport|ip address)$/)) channel.set(text);
  return `Creating a port-channel interface Port-channel ${number}\n`;
}

const switchedStanzas = (context: Context): Stanza[] =>
  selectedPorts(context).map(({ layer2, stanza }) => {
    if (!layer2) throw new InvalidInput(2);
    return stanza;
  });

const switched = (change: Change): Commands[string] =>
  onEach((port, input, device) =>
    port.layer2 ? change(port, input, device) : `Command rejected: ${port.name} not a switching port.`,
  );

const layer2Commands: Commands = {
  ...settings(
    {
      lines: [
        "switchport trunk native vlan: <1-4094>",
        "switchport voice vlan: WORD",
        "switchport port-security",
        "switchport port-security (maximum|violation|aging (time|type)): LINE",
        "switchport port-security mac-address (sticky [LINE]|LINE)",
        "switchport protected",
        "switchport (autostate|backup|block|private-vlan|priority|trunk pruning) LINE",
      ],
      hidden: [
        "switchport trunk native vlan 1",
        "switchport port-security maximum 1",
        "switchport port-security violation shutdown",
      ],
    },
    switchedStanzas,
  ),
  "[no] switchport": onEach(setSwitchport),
  "(switchport access vlan <1-4094>|no switchport access vlan [<1-4094>])": switched(setAccessVlan),
  "(switchport mode (access|trunk|dot1q-tunnel|dynamic (auto|desirable)|private-vlan LINE)|no switchport mode [LINE])":
    switched(setMode),
  [`(${encapsulation} (dot1q|isl|negotiate)|no ${encapsulation} [LINE])`]: switched(setEncapsulation),
  [`(${allowed} (all|none|[add|remove|except] LINE)|no ${allowed} [LINE])`]: switched(setAllowedVlans),
  "[no] switchport nonegotiate": switched(setNonegotiate),
};

export const switchportCommands: Commands = {
  // What a port-channel accepts, IOS gives to its members too.
  ...around(layer2Commands, (action) => async (context, input) => {
    const output = await action(context, input);
    if (output?.includes("rejected")) return output;
    const members = selectedPorts(context).flatMap(({ name }) => channelMembers(context.device.root, name));
    const levels = context.levels.with(-1, { mode: "config-if", targets: members.map(({ text }) => text) });
    await action({ ...context, levels }, input);
    return output;
  }),
  "(channel-group <1-128> mode (active|auto|desirable|on|passive)|no channel-group [LINE])": onEach(joinChannel),
};

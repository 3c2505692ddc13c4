import { showDescriptions, showInterfaces, showIpInterfaces, showPortStatus, showTrunks } from "../show/interfaces.ts";
import { cannedOutput, timestamp } from "../show/layout.ts";
import { showMroute, showMrouteCount } from "../show/mroute.ts";
import { showIgmpGroups, showIgmpInterfaces, showPimInterfaces, showRpf, showRpMapping } from "../show/multicast.ts";
import {
  showAccessLists,
  showArchive,
  showHosts,
  showInterfacesBrief,
  showRollbackTimer,
  showVersion,
} from "../show/system.ts";
import { showVlans, showVlansBrief } from "../show/vlans.ts";
import { type Commands, type Context, InvalidInput } from "./context.ts";

function existing({ device }: Context, name: string | undefined): string | undefined {
  if (name && !device.root.find(`interface ${name}`)) throw new InvalidInput();
  return name;
}

export const userShow: Commands = {
  "show version": ({ device }) => showVersion(device),
  "show privilege": ({ privilege }) => `Current privilege level is ${privilege}`,
  "show clock": () => `*${timestamp(new Date(), ".000")}`,
  "show terminal": ({ length, width }) => `Length: ${length} lines, Width: ${width} columns`,
  "show hosts": ({ device }) => showHosts(device),
  "show vlan [id <1-4094>]": ({ device }, { values: [id] }) => showVlans(device, id ? Number(id) : undefined),
  "show vlan brief": ({ device }) => showVlansBrief(device),
  "show interfaces [INTERFACE]": (context, { values }) => showInterfaces(context.device, existing(context, values[0])),
  "show interfaces trunk": ({ device }) => showTrunks(device),
  "show ip interface [INTERFACE]": (context, { values }) =>
    showIpInterfaces(context.device, existing(context, values[0])),
  "show ip interface brief [INTERFACE]": (context, { values }) =>
    showInterfacesBrief(context.device, existing(context, values[0])),
  "show interfaces description": ({ device }) => showDescriptions(device),
  "show interfaces status": ({ device }) => showPortStatus(device),
  "show inventory": ({ device }) => cannedOutput("inventory.txt", device.profile),
  "show ip mroute [A.B.C.D [A.B.C.D]]": ({ device }, { values }) => showMroute(device, values),
  "show ip mroute [A.B.C.D [A.B.C.D]] count": ({ device }, { values }) => showMrouteCount(device, values),
  "show ip multicast": ({ device }) => cannedOutput("multicast.txt", device.router),
  "show ip pim interface [INTERFACE]": (context, { values }) =>
    showPimInterfaces(context.device.router, existing(context, values[0])),
  "show ip pim neighbor": () => cannedOutput("pim-neighbor.txt"),
  "show ip pim rp mapping": ({ device }) => showRpMapping(device.router),
  "show ip igmp groups [A.B.C.D|INTERFACE]": ({ device }, { values }) => showIgmpGroups(device.router, values[0]),
  "show ip igmp interface [INTERFACE]": (context, { values }) =>
    showIgmpInterfaces(context.device.router, existing(context, values[0])),
  "show ip rpf A.B.C.D": ({ device }, { values: [address = ""] }) => showRpf(device.router, address),
};

export const privilegedShow: Commands = {
  "show running-config": async ({ device, dialog }) => {
    const text = device.config.running();
    if (!device.quirks.has("long-silence")) return text;
    const firstLine = text.indexOf("\n") + 1;
    dialog.print(text.slice(0, firstLine));
    await dialog.pause(3);
    return text.slice(firstLine);
  },
  "show running-config interface INTERFACE": ({ device }, { values }) => {
    const stanza = device.root.find(`interface ${values[0]}`);
    if (!stanza) throw new InvalidInput();
    const body = ["!", stanza.raw, ...stanza.print(), "end\n"].join("\n");
    return `Building configuration...\n\nCurrent configuration : ${body.length} bytes\n${body}`;
  },
  "show (startup-config|configuration)": ({ device }) => device.startup,
  "show archive": ({ device }) => showArchive(device),
  "show archive config rollback timer": ({ device }) => showRollbackTimer(device),
  "show license [summary]": ({ device }) => cannedOutput(`license-${device.profile.name}.txt`, device),
  "show [ip] access-lists [WORD]": ({ device }, { values }) => showAccessLists(device, values[0]),
};

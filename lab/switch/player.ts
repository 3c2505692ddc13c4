// A media player, as the network sees one: it listens for SSDP announcements, and searches now and then.

import { createSocket } from "node:dgram";
import { fillTemplate } from "../../files/templates.ts";
import { ssdpGroup } from "./hosts.ts";

const address = process.argv[2];
if (!address) throw new Error("The player runs on a host of the lab, and needs that host's address.");

const search = fillTemplate("emulator/lab/search.txt").replaceAll("\n", "\r\n");
const socket = createSocket({ type: "udp4", reuseAddr: true });

socket.bind(1900, () => {
  socket.addMembership(ssdpGroup, address);
  socket.setMulticastInterface(address);
  socket.setMulticastTTL(4);
  const send = (): void => socket.send(search, 1900, ssdpGroup);
  send();
  setInterval(send, 10_000);
});

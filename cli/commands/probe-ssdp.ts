import { isIPv4 } from "node:net";
import { type Command, InvalidArgumentError } from "commander";
import { type Fetched, fetchDevices } from "../../network/probe/fetch.ts";
import { chooseOrigins } from "../../network/probe/origins.ts";
import { type Device, mostDevices, type SearchOptions, searchSsdp } from "../../network/probe/search.ts";
import { bySubnet, type Subnet } from "../../network/probe/subnets.ts";
import { addExamples, exitStatus, printJson, wholeNumber } from "../conventions.ts";
import { formatTable, printable } from "../table.ts";

interface Options extends Omit<SearchOptions, "waitSeconds"> {
  readonly interface?: string[];
  readonly expect?: string[];
  readonly wait: number;
  readonly prefix: number;
  readonly fetch?: boolean;
  readonly json?: boolean;
}

function address(text: string): string {
  if (isIPv4(text)) return text;
  throw new InvalidArgumentError("Give an IPv4 address, such as 192.168.1.3.");
}

export function define(command: Command): void {
  command
    .option("-i, --interface <name...>", "Search from these interfaces or addresses (default: all but loopback)")
    .option("--target <type>", "What to search for, such as upnp:rootdevice", "ssdp:all")
    .option("--wait <seconds>", "How long to listen for replies", wholeNumber(1, 120), 3)
    .option("--ttl <hops>", "The search's TTL; 1 stays in this subnet", wholeNumber(1, 255), 4)
    .option("--to <address>", "Ask this host directly, with no multicast", address)
    .option("--port <number>", "The UDP port to search on", wholeNumber(1, 65_535), 1900)
    .option("--prefix <length>", "How wide to take other subnets to be", wholeNumber(8, 32), 24)
    .option("--expect <address...>", "Exit 2 unless these hosts answer", (text: string, earlier: string[] = []) => [
      ...earlier,
      address(text),
    ])
    .option("--fetch", "Also read each device's description, and the start of one item from a media server")
    .option("--json", "Print one JSON document")
    .action(probe);
  addExamples(command, "croft probe ssdp", "croft probe ssdp --interface eth0 --expect 192.168.1.3 --fetch");
}

async function probe(options: Options): Promise<void> {
  const origins = chooseOrigins(options.interface ?? []);
  const expected = options.expect ?? [];
  const { devices: found, errors, truncated } = await searchSsdp(origins, { ...options, waitSeconds: options.wait });
  const devices: Device[] = options.fetch ? await fetchDevices(found, expected) : found;
  const subnets = bySubnet(devices, options.prefix);
  const missing = expected.filter((wanted) => !devices.some((device) => device.address === wanted));
  const unread = devices.filter((device) => device.fetched?.error !== undefined && expected.includes(device.address));

  if (options.json) printJson({ from: origins, subnets, missing, errors, truncated });
  else if (devices.length > 0)
    console.log(options.fetch ? `${deviceTable(subnets)}\n\n${fetchedTable(subnets)}` : deviceTable(subnets));
  else console.log(`Nothing answered on ${origins.map((each) => `${each.interface} (${each.subnet})`).join(", ")}.`);

  for (const error of errors) console.error(error);
  if (truncated) console.error(`More than ${mostDevices} devices answered. Narrow the search with --target.`);
  if (missing.length > 0) console.error(`No answer from ${missing.join(", ")}.`);
  if (missing.length > 0 || devices.length === 0) {
    console.error('Run "croft verify" within three minutes to see where the search stopped.');
    console.error("Replies are unicast, so this host's firewall must also let in UDP from the server, from any port.");
  }
  for (const device of unread)
    console.error(printable(`${device.address} answered the search. ${device.fetched?.error}`));
  if (missing.length > 0 || unread.length > 0) process.exitCode = exitStatus.failed;
}

function deviceTable(subnets: readonly Subnet[]): string {
  const rows = subnets.flatMap(({ subnet, routed, devices }) =>
    devices.map((device) => {
      const path = `${routed ? "routed from" : "local on"} ${device.via.interface}`;
      return [subnet, path, device.address, deviceKind(device), device.server, device.location];
    }),
  );
  return formatTable(["SUBNET", "PATH", "ADDRESS", "DEVICE", "SERVER", "LOCATION"], rows);
}

function fetchedTable(subnets: readonly Subnet[]): string {
  const rows = subnets
    .flatMap(({ devices }) => devices)
    .map(({ address, fetched = {} }) => [address, fetched.name || "-", fetched.model || "-", fetchedResult(fetched)]);
  return formatTable(["ADDRESS", "NAME", "MODEL", "FETCHED"], rows);
}

function fetchedResult({ item, error }: Fetched): string {
  return error ?? (item ? `Browsed it, and read ${item.bytes} bytes of "${item.title}".` : "Read its description.");
}

/** `MediaServer`, from `urn:schemas-upnp-org:device:MediaServer:1`. */
function deviceKind({ types }: Device): string {
  return types.map((type) => /:device:([^:]+)/.exec(type)?.[1]).find(Boolean) ?? "-";
}

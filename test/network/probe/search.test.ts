import { createSocket } from "node:dgram";
import { once } from "node:events";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { parseAnswer } from "../../../network/probe/answer.ts";
import { chooseOrigins } from "../../../network/probe/origins.ts";
import { searchSsdp } from "../../../network/probe/search.ts";
import { bySubnet } from "../../../network/probe/subnets.ts";
import { croft } from "../../support/croft.ts";

const mediaServer = "urn:schemas-upnp-org:device:MediaServer:1";
const reply = (type, location) =>
  `HTTP/1.1 200 OK\r\nST: ${type}\r\nServer: den\x1b[2J\r\nlocation:${location}\r\n\r\n`;

async function startDevice(location = "http://127.0.0.1/d.xml") {
  const requests: string[] = [];
  const socket = createSocket("udp4").on("message", (request, { port, address }) => {
    requests.push(String(request));
    for (const text of ["noise", reply("upnp:rootdevice", location), reply(mediaServer, location)])
      socket.send(text, port, address);
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  onTestFinished(() => void socket.close());
  return { requests, flags: ["-i", "127.0.0.1", "--to", "127.0.0.1", "--port", socket.address().port, "--wait", "1"] };
}

test("lists a device once, however often it answers, and fails for one that does not", async () => {
  const { requests, flags } = await startDevice();
  const [json, table] = await Promise.all([
    croft(["probe", "ssdp", ...flags, "--json", "--expect", "127.0.0.1"]),
    croft(["probe", "ssdp", ...flags, "--expect", "127.0.0.9"]),
  ]);
  expect(requests[0]).toMatch(
    /^M-SEARCH \* HTTP\/1.1\r\nHOST: .*\r\nMAN: "ssdp:discover"\r\nMX: 1\r\nST: ssdp:all\r\n\r\n$/,
  );
  expect([json.exitCode, table.exitCode]).toEqual([0, 2]);
  expect(JSON.parse(json.stdout).subnets).toMatchObject([
    {
      subnet: "127.0.0.0/8",
      routed: false,
      devices: [{ address: "127.0.0.1", types: ["upnp:rootdevice", mediaServer] }],
    },
  ]);
  expect(table.stdout).toMatch(/127.0.0.1 +MediaServer +den +http:/);
  expect(table.stderr).toContain("No answer from 127.0.0.9.");
});

test("with --fetch, a device that answers the search and cannot be read is a failure", async () => {
  const { flags } = await startDevice("http://127.0.0.2/d.xml");
  const { exitCode, stdout } = await croft(["probe", "ssdp", ...flags, "--fetch", "--expect", "127.0.0.1"]);
  expect([exitCode, stdout]).toEqual([2, expect.stringMatching(/FETCHED\n127.0.0.1 .* description on 127.0.0.2/)]);
});

test("refuses a target that would add a header", async () => {
  const options = { target: "ssdp:all\r\nMX: 9", waitSeconds: 1, ttl: 1, to: "127.0.0.1", port: 9 };
  await expect(searchSsdp([], options)).rejects.toThrow(/not a search target/);
});

test("reads headers in any case and order, and takes nothing else for a reply", () => {
  const headers = ["LOCATION: http://a/b:c", "usn:uuid:1", "St:  x", "EXT:", "SERVER : y"];
  fc.assert(
    fc.property(
      fc.shuffledSubarray(headers, { minLength: 5 }),
      fc.constantFrom("\n", "\r\n"),
      fc.uint8Array(),
      (lines, end, noise) => {
        const answer = parseAnswer(Buffer.from(["HTTP/1.1 200 OK", ...lines].join(end)));
        expect(answer).toEqual({ location: "http://a/b:c", usn: "uuid:1", type: "x", server: "y" });
        expect(parseAnswer(Buffer.from(["NOTIFY * HTTP/1.1", ...lines].join(end)))).toBeUndefined();
        expect(parseAnswer(noise)).toBeUndefined();
      },
    ),
  );
});

test("searches from every IPv4 address but loopback, unless told which", () => {
  const interfaces: any = {
    lo: [{ family: "IPv4", address: "127.0.0.1", netmask: "255.0.0.0", internal: true }],
    eth0: [
      { family: "IPv6", address: "fe80::1", netmask: "ffff::", internal: false },
      { family: "IPv4", address: "10.0.20.7", netmask: "255.255.254.0", internal: false },
    ],
  };
  expect(chooseOrigins([], interfaces)).toEqual([{ interface: "eth0", address: "10.0.20.7", subnet: "10.0.20.0/23" }]);
  expect(chooseOrigins(["lo"], interfaces)).toMatchObject([{ address: "127.0.0.1" }]);
  expect(() => chooseOrigins(["eth9"], interfaces)).toThrow(/"eth9".*eth0 \(10.0.20.7\)/);
  expect(() => chooseOrigins([], { lo: interfaces.lo })).toThrow(/no IPv4 address but loopback/);
});

test("sorts devices into this host's subnet and routed ones", () => {
  const via = { interface: "eth0", address: "10.0.20.7", subnet: "10.0.20.0/23" };
  const devices = ["10.0.21.3", "10.0.1.10", "10.0.1.9"].map((address) => ({
    address,
    via,
    location: "",
    server: "",
    types: [],
  }));
  expect(bySubnet(devices, 24)).toMatchObject([
    { subnet: "10.0.1.0/24", routed: true, devices: [{ address: "10.0.1.9" }, { address: "10.0.1.10" }] },
    { subnet: "10.0.20.0/23", routed: false },
  ]);
});

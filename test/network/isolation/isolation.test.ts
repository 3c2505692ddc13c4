import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { switchSchema } from "../../../network/intent/schema.ts";
import { parseConfig } from "../../../network/ios/config.ts";
import { isolation } from "../../../network/isolation/isolation.ts";

const nas = { interface: "Po1", address: "192.168.1.3", ports: [8200] };
const far = { interface: "Vlan9", address: "10.0.5.3", ports: [8200], routed: true };
const pool = (dns) => `ip dhcp pool TV\n network 192.168.2.0 255.255.255.0\n dns-server ${dns}`;

function isolate({ more = pool("192.168.1.10 9.9.9.9"), host = "192.168.2.1", ...upnp }: any = {}) {
  const svis = Object.entries({ "Port-channel1": 1, Vlan2: 2, Vlan6: 6, Vlan9: 9 }).map(
    ([name, third]) => `interface ${name}\n ip address 192.168.${third}.1 255.255.255.0`,
  );
  const intent = switchSchema.parse({ host, upnp: { servers: [nas], clients: [2], isolate: true, ...upnp } });
  return isolation(intent, parseConfig(["hostname den", ...svis, more, "end"].join("\n")));
}

test("writes the ACL that the manual shows, with no entry for a resolver that is outside the closed subnet", () => {
  const manual = readFileSync(new URL("../../../docs/isolation.md", import.meta.url), "utf8");
  const lines = /```ios\n([^`]*)\n```/.exec(manual)![1].split("\n");
  expect(isolate()).toEqual({ lines, problems: [], warnings: [] });
});

test("writes nothing unless asked, nor for a VLAN that holds the only server", () => {
  expect(isolate({ isolate: false }).lines).toEqual([]);
  expect(isolate({ clients: ["Po1"] }).lines).toEqual([]);
});

test("refuses to replace someone else's ACL, and shows the entries for it without opening the rest", () => {
  const { lines, problems } = isolate({ more: "interface Vlan6\n ip access-group GUESTS in", clients: [2, 6] });
  expect(lines).toEqual([]);
  expect(problems).toMatchObject([{ path: ["upnp", "clients", 1], what: expect.stringMatching(/Vlan6.*GUESTS/) }]);
  expect(problems[0]?.fix).toMatch(/permit tcp any host 192.168.1.3 eq 8200\n.*deny ip any 192.168.1.0 0.0.0.255/s);
  expect(problems[0]?.fix).not.toContain("permit ip any any");
});

test.each(["CROFT-ISOLATE-Vlan2 in", "GUESTS out"])("goes ahead beside ip access-group %s", (binding) => {
  const { lines, problems } = isolate({ more: `interface Vlan2\n ip access-group ${binding}` });
  expect([lines.at(-1), problems]).toEqual([" ip access-group CROFT-ISOLATE-Vlan2 in", []]);
});

test.each([
  ["no address", { interface: "Po1" }, /Give the server its "address"/],
  ["an address outside the interface's subnet", { ...nas, address: "10.0.5.3" }, /routed: true/],
])("refuses a server with %s", (_, server, fix) => {
  expect(isolate({ servers: [server] })).toMatchObject({ lines: [], problems: [{ fix: expect.stringMatching(fix) }] });
});

test.each([
  ["no pool names a resolver", { more: "" }, "permit udp any 192.168.1.0 0.0.0.255 eq domain", /port 53 stays open/],
  ["the ports are unknown", { servers: [{ ...nas, ports: [] }] }, "permit tcp any host 192.168.1.3 gt 1023", /"ports"/],
  [
    "only a default route leads to the server",
    { servers: [far], more: `${pool("9.9.9.9")}\nip route 0.0.0.0 0.0.0.0 192.168.9.2` },
    "deny ip any host 10.0.5.3",
    /hosts beside it/,
  ],
  [
    "IPv6 goes round the ACL",
    { more: `${pool("9.9.9.9")}\nipv6 unicast-routing\ninterface Vlan2\n ipv6 address 2001:DB8:2::1/64` },
    "deny ip any 192.168.1.0 0.0.0.255",
    /IPv6 for Vlan2/,
  ],
  [
    "croft's own way is closed",
    { host: "192.168.1.1" },
    "deny ip any 192.168.1.0 0.0.0.255",
    /cannot reach 192.168.1.1/,
  ],
])("warns where %s", (_, change, entry, warning) => {
  const { lines, warnings } = isolate(change);
  expect(lines).toContain(` ${entry}`);
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

test("closes a routed server's subnet by its longest static route", () => {
  const routes = ["10.0.0.0 255.0.0.0", "10.0.5.0 255.255.255.0"].map((route) => `ip route ${route} 192.168.9.2`);
  const { lines } = isolate({ servers: [far], more: routes.join("\n") });
  expect(lines.filter((line) => line.includes("deny ip any 10."))).toEqual([" deny ip any 10.0.5.0 0.0.0.255"]);
});

test("repeats no entry for servers that share a subnet, and lets a server on a client's VLAN answer", () => {
  const servers = [nas, { ...nas, address: "192.168.1.4" }, { ...nas, interface: "Vlan2", address: "192.168.2.5" }];
  const { lines } = isolate({ servers, clients: [2, "Po1"] });
  const first = lines.slice(0, lines.indexOf("interface Vlan2"));
  expect(new Set(first).size).toBe(first.length);
  expect(first).toContain(" permit ip host 192.168.2.5 192.168.1.0 0.0.0.255");
  expect(first.join()).not.toContain("deny ip any 192.168.2.0");
});

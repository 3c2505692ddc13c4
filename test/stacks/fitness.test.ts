import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { confinement } from "../../stacks/docker/fitness/confinement.ts";
import { judgeHost } from "../../stacks/docker/fitness/judge.ts";
import { parseMachine } from "../../stacks/docker/fitness/machine.ts";
import { portsOn } from "../../stacks/docker/ports.ts";
import { engineInfo, hosts } from "./hosts.ts";

function surveyOutput({ nonlocal = 1, firstPort = 1024, more = "" } = {}) {
  return `kernel/hostname=${engineInfo().Name}
net/ipv4/ip_nonlocal_bind=${nonlocal}
net/ipv6/ip_nonlocal_bind=0
net/ipv4/ip_unprivileged_port_start=${firstPort}
${more}
1: lo    inet 127.0.0.1/8 scope host lo\\       valid_lft forever preferred_lft forever
2: eth0    inet 192.168.1.10/24 brd 192.168.1.255 scope global dynamic eth0\\       valid_lft 8s preferred_lft 8s
2: eth0    inet6 fd00::10/64 scope global \\       valid_lft forever preferred_lft forever
listed=addresses
udp UNCONN 0 0 127.0.0.53%lo:53 0.0.0.0:*
listed=listeners
`;
}

/** The findings that are no pass, for DNS on `publish`. */
async function objections({
  info = {},
  architecture = "arm64",
  machine = {},
  publish = "192.168.1.10",
  ...needs
}: any) {
  const survey = {
    engine: { host: "ssh://pi", sshOptions: [] },
    info: engineInfo(info),
    architecture,
    running: [],
    machine: parseMachine(surveyOutput(machine)),
  };
  const ports = portsOn(publish, { key: "croft:dns.publish", usual: 53, udp: true });
  const containers = [{ memoryMb: needs.memoryMb ?? 256, ports }];
  const findings = await judgeHost(survey, { stack: "home", containers, ...needs });
  return findings.filter(({ status }) => status !== "pass");
}

const lowPorts = ["fail port 192.168.1.10:53/tcp", "fail port 192.168.1.10:53/udp"];
const capability = "/usr/bin/rootlesskit cap_net_bind_service=ep";

test.for<[string, object, string[], string?]>([
  ["a plain engine", {}, []],
  ["a NAS with no swap limit", { info: hosts.nas }, []],
  ["Docker from snap", { info: hosts.snap }, ["warn snap"], "apt"],
  ["a Pi with no memory cgroup", { info: hosts.pi }, ["warn memory"], "cgroup_enable=memory"],
  ["just enough memory", { memoryMb: 4096 }, []],
  ["too little memory", { memoryMb: 4097 }, ["warn memory"], "memoryMb"],
  ["a 32-bit Pi", { architecture: "arm" }, ["fail platform"], "64-bit"],
  ["a 32-bit Pi with a base of the user's", { architecture: "arm", nodeBase: "mine:1" }, []],
  ["Windows containers", { info: { OSType: "windows" } }, ["fail platform"], "Linux containers"],
  ["the containerd store in 27.4", { info: hosts.oldContainerd }, ["fail image store"], "27.5"],
  ["the containerd store in 27.5", { info: { ...hosts.oldContainerd, ServerVersion: "27.5.0" } }, []],
  ["the classic store in 27.4", { info: { ServerVersion: "27.4.1" } }, []],
  ["Docker Desktop", { info: hosts.desktop, machine: { nonlocal: 0 } }, ["warn reboot"], "sign-in"],
  ["rootless", { info: hosts.rootless }, ["warn reboot", ...lowPorts], "ip_unprivileged_port_start=53"],
  ["rootless, with the setting", { info: hosts.rootless, machine: { firstPort: 53 } }, ["warn reboot"], "linger"],
  ["rootless, with the capability", { info: hosts.rootless, machine: { more: capability } }, ["warn reboot"]],
  ["a late address", { machine: { nonlocal: 0 } }, ["warn reboot 192.168.1.10"], "net.ipv4.ip_nonlocal_bind=1"],
  ["a late IPv6 address", { publish: "fd00:0::10" }, ["warn reboot fd00:0::10"], "net.ipv6.ip_nonlocal_bind=1"],
  ["loopback, which is never late", { machine: { nonlocal: 0 }, publish: "127.0.0.1" }, []],
  ["a wrong address", { machine: { nonlocal: 0 }, publish: "192.168.1.1" }, ["fail address 192.168.1.1"], "1.10"],
  ["an address that may come later", { publish: "192.168.1.1" }, ["warn address 192.168.1.1"]],
  [
    "an address that an engine in a virtual machine may have",
    { info: { Name: "colima" }, machine: { nonlocal: 0 }, publish: "192.168.5.1" },
    ["warn address 192.168.5.1"],
  ],
  ["`ufw limit`", { machine: { more: "limits=connections" } }, ["warn ssh"], "MaxSessions 64"],
  ["`ufw limit`, with the setting", { machine: { more: "limits=connections\nMaxSessions 64\nMaxSessions 2" } }, []],
  ["systemd-resolved over SSH", { publish: "0.0.0.0" }, ["fail port 0.0.0.0:53/udp"], "DNSStubListener=no"],
])("judges %s", async ([, host, expected, fix]) => {
  const found = await objections(host);
  expect(found.map(({ status, check }) => `${status} ${check}`)).toEqual(expected);
  if (fix) expect(found.at(-1)!.fix).toContain(fix);
});

test.for([
  ["a plain engine", {}, [256, 256, ["no-new-privileges:true"]]],
  ["a NAS", hosts.nas, [256, -1, ["no-new-privileges:true"]]],
  ["a Pi", hosts.pi, [0, -1, ["no-new-privileges:true"]]],
  ["a snap", hosts.snap, [256, 256, undefined]],
] as const)("asks of %s only what it will keep", ([, info, expected]) => {
  expect(Object.values(confinement(engineInfo(info), 256))).toEqual(expected);
});

describe("a host's survey", () => {
  test("leaves unknown what the host cannot tell", () => {
    expect(parseMachine("Welcome to the NAS\n")).toEqual({
      nonlocalBind: {},
      limitsConnections: false,
      sshSessions: 10,
    });
  });

  test("gives every address, whatever the account's start-up files print", () => {
    const greeting = fc.string().filter((text) => !/^\d/.test(text));
    fc.assert(
      fc.property(fc.array(fc.oneof(fc.ipV4(), fc.ipV6())), greeting, (addresses, noise) => {
        const lines = addresses.map((one, at) => `${at}: eth0.2    inet${one.includes(":") ? 6 : ""} ${one}/24 scope`);
        expect(parseMachine([noise, ...lines, "listed=addresses"].join("\n")).addresses).toEqual(addresses);
      }),
    );
  });
});

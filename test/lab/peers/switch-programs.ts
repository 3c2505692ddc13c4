// The network automation programs that others wrote, for the tests and the benchmark that run them.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { pythonWith } from "../../support/python.ts";

export const networkPython = () =>
  pythonWith("netmiko==4.8.0", "scrapli==2026.10.14", "napalm==5.2.0", "hier_config==3.7.1");

export const debianParamiko = { "/usr/lib/python3/dist-packages/paramiko": "python3-paramiko" };

export const ansiblePlaybook = "/usr/bin/ansible-playbook";

/** Debian's `ansible` holds the cisco.ios collection. */
export const ensureAnsible = () =>
  ensurePackages({ "/usr/lib/python3/dist-packages/ansible_collections/cisco/ios": "ansible", ...debianParamiko });

/** Makes `home` a home folder for Ansible, which knows these emulators and their keys. Gives its environment. */
export function ansibleHome(home, emulators, { username, password }) {
  const named = Object.entries<any>(emulators);
  const vars = {
    ansible_host: "127.0.0.1",
    ansible_user: username,
    ansible_password: password,
    ansible_connection: "ansible.netcommon.network_cli",
    ansible_network_os: "cisco.ios.ios",
    ansible_network_cli_ssh_type: "paramiko",
  };
  const hosts = Object.fromEntries(named.map(([name, { port }]) => [name, { ansible_port: port }]));
  mkdirSync(join(home, ".ssh"), { recursive: true });
  writeFileSync(
    join(home, ".ssh/known_hosts"),
    named.map(([, { port, publicKey }]) => `[127.0.0.1]:${port} ${publicKey}\n`).join(""),
  );
  writeFileSync(join(home, "inventory.json"), JSON.stringify({ all: { vars, hosts } }));
  return {
    PATH: process.env.PATH,
    HOME: home,
    LC_ALL: "C.UTF-8",
    ANSIBLE_INVENTORY: join(home, "inventory.json"),
    ANSIBLE_PERSISTENT_COMMAND_TIMEOUT: "120",
    ANSIBLE_PERSISTENT_CONNECT_TIMEOUT: "120",
  };
}

/** How many tasks changed each host. */
export async function runPlaybook(playbook, env) {
  const { stdout, stderr, ok } = await $({ env, quiet: true, nothrow: true })`${ansiblePlaybook} -v ${playbook}`;
  if (!ok) throw new Error(`Ansible failed:\n${stdout}${stderr}`);
  const recap = [...stdout.matchAll(/^(\S+) +: ok=\d+ +changed=(\d+)/gm)];
  return { changed: Object.fromEntries(recap.map(([, host, count]) => [host, Number(count)])), log: stdout };
}

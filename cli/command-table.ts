import type { Command } from "commander";

/** A command's file adds its arguments, options, example and action. */
export interface CommandModule {
  define(command: Command): void;
}

export type Commands = Readonly<Record<string, Leaf | Group>>;

interface Leaf {
  readonly summary: string;
  readonly load: () => Promise<CommandModule>;
}

interface Group {
  readonly summary: string;
  readonly example: string;
  readonly commands: Commands;
}

/** Only the command that is asked for gets loaded, so that none pays for another's libraries. */
export const commands: Commands = {
  init: { summary: "Start a Pulumi project for your own site", load: () => import("./commands/init.ts") },
  doctor: { summary: "Check a site's prerequisites, with a fix for each", load: () => import("./commands/doctor.ts") },
  status: { summary: "Show the whole site on one screen", load: () => import("./commands/status.ts") },
  logs: { summary: "Show the containers' logs, merged", load: () => import("./commands/logs.ts") },
  backup: { summary: "Copy a running site into one encrypted file", load: () => import("./commands/backup.ts") },
  restore: { summary: "Bring a site's data and state back from a backup", load: () => import("./commands/restore.ts") },
  upgrade: {
    summary: "Rebuild the images on current bases and packages",
    load: () => import("./commands/upgrade.ts"),
  },
  plan: {
    summary: "Show the commands that a switch needs, and their rollback",
    load: () => import("./commands/plan.ts"),
  },
  apply: { summary: "Configure switches, as a transaction", load: () => import("./commands/apply.ts") },
  drift: {
    summary: "Say where switches and containers differ from the intent",
    load: () => import("./commands/drift.ts"),
  },
  verify: {
    summary: "Say whether UPnP works on each VLAN, and if not, why",
    load: () => import("./commands/verify.ts"),
  },
  rehearse: {
    summary: "Try the intent on emulated copies of the switches",
    load: () => import("./commands/rehearse.ts"),
  },
  probe: {
    summary: "Test the network from this host",
    example: "croft probe ssdp",
    commands: { ssdp: { summary: "Search for UPnP devices", load: () => import("./commands/probe-ssdp.ts") } },
  },
  parse: {
    summary: "Show what croft reads in a file, as JSON",
    example: "croft parse mroute mroute.txt",
    commands: {
      mroute: { summary: "Read saved `show ip mroute` output", load: () => import("./commands/parse-mroute.ts") },
      upload: { summary: "Read a weather station's raw request", load: () => import("./commands/parse-upload.ts") },
    },
  },
  emulator: { summary: "Run a lab switch on loopback", load: () => import("./commands/emulator.ts") },
  serve: {
    summary: "Run one service in the foreground, without Docker",
    example: "croft serve dns --listen 127.0.0.1:5353 --upstream quad9",
    commands: {
      dns: { summary: "The DNS-to-HTTPS converter", load: () => import("./commands/serve-dns.ts") },
      relay: { summary: "The weather relay", load: () => import("./commands/serve-relay.ts") },
      dweet: { summary: "The dweet hub", load: () => import("./commands/serve-dweet.ts") },
      bridge: { summary: "The bridge from a dweet hub to Kafka", load: () => import("./commands/serve-bridge.ts") },
    },
  },
  dns: {
    summary: "Ask the running DNS converter about a name, or pause its blocking",
    example: "croft dns why ads.example.com",
    commands: {
      why: { summary: "Say which rule blocks a name, or who answered it", load: () => import("./commands/dns-why.ts") },
      pause: { summary: "Lift the blocking for a while", load: () => import("./commands/dns-pause.ts") },
      flush: { summary: "Empty the cache, or drop one name from it", load: () => import("./commands/dns-flush.ts") },
      refresh: { summary: "Fetch the blocklists now", load: () => import("./commands/dns-refresh.ts") },
    },
  },
  weather: {
    summary: "Feed and read the weather pipeline",
    example: "croft weather simulate --devices 3",
    commands: {
      simulate: { summary: "Run simulated weather stations", load: () => import("./commands/weather-simulate.ts") },
      tail: { summary: "Print readings from Kafka or a hub", load: () => import("./commands/weather-tail.ts") },
    },
  },
  zip: {
    summary: "Join public county data to loans by ZIP prefix",
    example: "croft zip table --crosswalk COUNTY_ZIP.csv laucnty15.txt",
    commands: {
      table: {
        summary: "Print a table of values by ZIP prefix and year",
        load: () => import("./commands/zip-table.ts"),
      },
      enrich: { summary: "Add those values to a LoanStats file", load: () => import("./commands/zip-enrich.ts") },
    },
  },
  lab: {
    summary: "Run a whole site on this machine, with no account, internet or hardware",
    example: "croft lab up",
    commands: {
      up: { summary: "Bring the lab up and prove that it works", load: () => import("./commands/lab-up.ts") },
      down: { summary: "Remove the lab", load: () => import("./commands/lab-down.ts") },
      exec: { summary: "Run a command inside the lab", load: () => import("./commands/lab-exec.ts") },
    },
  },
};

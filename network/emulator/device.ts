import { Archive } from "./archive.ts";
import { ConfigDocument } from "./config/document.ts";
import { type Interface, readInterface } from "./config/interfaces.ts";
import type { Stanza } from "./config/stanza.ts";
import { vlanList } from "./config/vlan-list.ts";
import { FaultPlan } from "./faults.ts";
import { identifyModel, type Model } from "./model.ts";
import { Router } from "./multicast/router.ts";
import { Traffic } from "./multicast/traffic.ts";
import type { EmulatorOptions } from "./options.ts";
import { chooseProfile, type Licence, licences, type Profile } from "./profiles.ts";
import { checkQuirks, type Quirk } from "./quirks.ts";
import { cannedOutput } from "./show/layout.ts";

const logLimit = 10_000;

export const defaultVlanName = (id: number): string => (id === 1 ? "default" : `VLAN${String(id).padStart(4, "0")}`);

/** The state of one switch, which all of its sessions share. */
export class Device {
  readonly options: EmulatorOptions;
  readonly profile: Profile;
  readonly model: Model;
  /** The vtys at which the first configuration began a stanza, where IOS goes on parting them. */
  readonly vtyStarts: readonly number[];
  readonly licence: Licence;
  readonly quirks: ReadonlySet<Quirk>;
  readonly bootedAt = Date.now();
  /** vlan.dat: names by number. It is not part of the configuration, so a revert leaves it alone. */
  readonly vlans = new Map<number, string>();
  readonly traffic = new Traffic();
  readonly archive: Archive;
  readonly commands: string[] = [];
  /** The open terminals, for messages that come unasked. */
  readonly terminals = new Set<(message: string) => void>();
  config: ConfigDocument;
  startup: string;
  faults: FaultPlan;
  #router: Router | undefined;

  constructor(options: EmulatorOptions) {
    for (const name of ["username", "password"] as const) {
      if (typeof options[name] !== "string" || options[name] === "") throw new Error(`The emulator needs a ${name}.`);
    }
    this.options = options;
    ({ profile: this.profile, licence: this.licence } = chooseProfile(options.profile ?? "c3750", options.licence));
    this.quirks = checkQuirks(options.quirks ?? []);
    this.faults = new FaultPlan(options.faults);
    const ports = Array.from({ length: 20 }, (_, index) => index + 5);
    this.config = new ConfigDocument(options.config ?? cannedOutput("running-config.txt", { ...this.profile, ports }));
    this.model = identifyModel(this.root, this.profile);
    this.vtyStarts = this.root.all("line vty").map(({ text }) => Number(text.split(" ")[2]));
    this.#loadVlans();
    this.#configureQuirks();
    const saved = this.config.saved(this.profile.nvramBytes);
    this.startup = this.quirks.has("never-saved") ? "startup-config is not present" : saved;
    this.archive = new Archive({
      minuteMs: options.minuteMs ?? 60_000,
      warn: () =>
        this.#announce(
          'Rollback Confirmed Change: Rollback will begin in one minute.\nEnter "configure confirm" if you wish to keep what you\'ve configured',
        ),
      expire: () => this.expireRevertTimer(),
    });
  }

  get root(): Stanza {
    return this.config.root;
  }

  get hostname(): string {
    return this.root.value("hostname") ?? "Switch";
  }

  get router(): Router {
    this.#router ??= new Router(this.root, this.interfaces(), this.traffic, {
      licence: licences[this.licence],
      prunesPassive: this.quirks.has("prune-passive-senders"),
      routesByDefault: this.model.routesByDefault,
    });
    return this.#router;
  }

  interfaces(): Interface[] {
    return this.root.all("interface").map((stanza) => readInterface(stanza, this.vlans));
  }

  banner(kind: string): string | undefined {
    return /^(\^C|\S)\n?(.*?)\1/s.exec(this.root.value(`banner ${kind}`) ?? "")?.[2];
  }

  /** Packets are counted under the old state before it changes. */
  change<Result>(make: () => Result): Result {
    this.countPackets();
    const result = make();
    this.changed();
    return result;
  }

  changed(): void {
    this.#router = undefined;
    this.options.onChange?.();
  }

  countPackets(): void {
    this.traffic.advance((sender) => this.router.outgoing(sender).length > 0);
  }

  log(command: string): void {
    const masked = command.replace(
      /\b(sec(?:r|re|ret)?|pas(?:s|sw|swo|swor|sword)?|key|key-string|md5|auth|community) .*/i,
      "$1 <removed>",
    );
    if (this.commands.push(masked) > logLimit) this.commands.shift();
    this.options.onCommand?.(masked);
  }

  /** Goes back to the configuration from before the revert timer. Returns what IOS prints, if one was pending. */
  revert(): string | undefined {
    const rollback = this.archive.disarm();
    if (!rollback) return undefined;
    this.change(() => {
      this.config = new ConfigDocument(rollback.config);
      this.#loadVlans();
    });
    return `Rollback Confirmed Change: rolling to:${rollback.file}\n\nTotal number of passes: 1\nRollback Done\n`;
  }

  expireRevertTimer(): boolean {
    const message = this.revert();
    if (message) this.#announce(message);
    return message !== undefined;
  }

  #announce(message: string): void {
    for (const tell of this.terminals) tell(message);
  }

  #loadVlans(): void {
    const declared = this.root.all(/^vlan \d[\d,-]*$/);
    // A VTP server prints no VLANs, so its vlan.dat has to be inferred from what refers to them.
    const implied = this.printsVlans ? [] : this.config.running().match(/(?<=^interface Vlan|access vlan )\d+\b/gm);
    for (const id of [1, ...(implied ?? []).map(Number)])
      if (!this.vlans.has(id)) this.vlans.set(id, defaultVlanName(id));
    for (const stanza of declared) {
      for (const id of vlanList(stanza.text.slice("vlan ".length)) ?? []) {
        this.vlans.set(id, stanza.value("name") ?? defaultVlanName(id));
      }
    }
  }

  get printsVlans(): boolean {
    return this.root.find(/^vtp mode (transparent|off)|^vlan ([1-9]\d{0,2}|100[0-5])\b/) !== undefined;
  }

  #configureQuirks(): void {
    const { root, quirks } = this;
    if (quirks.has("long-hostname")) root.set("hostname building-seven-core-switch-01", "hostname");
    if (quirks.has("parenthesis-hostname")) root.set("hostname core(lab)", "hostname");
    if (quirks.has("custom-prompt")) root.set("prompt lab:%h:tty%n%p", "prompt");
    if (quirks.has("prompt-in-banner")) root.set(`banner motd ^C\n${cannedOutput("banner.txt")}\n^C`, "banner motd");
    if (quirks.has("no-archive")) root.remove("archive");
    if (quirks.has("vtp-server")) root.remove(/^(vtp mode |vlan \d)/);
  }
}

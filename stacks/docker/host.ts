import * as docker from "@pulumi/docker";
import * as pulumi from "@pulumi/pulumi";
import type { z } from "zod";
import { validate } from "../pulumi/arguments.ts";
import { plainly } from "../pulumi/plainly.ts";
import { defaultHost } from "./engine.ts";
import { type Survey, surveyHost } from "./fitness/survey.ts";
import { refuseNamesake, stackLabel } from "./ownership.ts";
import { dockerSchema } from "./schema.ts";
import { sharedSshOptions } from "./ssh.ts";

export type DockerHostArgs = z.input<typeof dockerSchema>;

export interface OnHost {
  /** @default the engine that `docker` itself would use */
  readonly host?: DockerHost;
}

/** How far a network reaches: its members alone, published ports too, or the internet as well. */
export type Reach = "inner" | "published" | "internet";

export interface Contact extends Survey {
  /** Whether a new container has to do its job before it takes over. */
  readonly proves: boolean;
}

let sharedHost: DockerHost | undefined;

/** The engine that a site's containers run on, with the network that leads out of it. */
export class DockerHost extends pulumi.ComponentResource {
  readonly provider: docker.Provider;
  readonly bases: z.output<typeof dockerSchema>["images"];
  readonly upgraded: string | undefined;
  /** Resolves once the engine has answered, with what it was running then. */
  readonly contact: Promise<Contact>;
  #uplink: pulumi.Input<string> | undefined;

  constructor(name: string, args: DockerHostArgs = {}, options?: pulumi.ComponentResourceOptions) {
    super("croft:index:DockerHost", name, {}, options);
    const { host, sshOptions, uplink, prove, images, upgraded } = validate(dockerSchema, args, name);
    this.bases = images;
    this.upgraded = upgraded;
    this.#uplink = uplink;
    this.contact = plainly(async () => {
      const survey = await surveyHost({ host: host ?? (await defaultHost()), sshOptions });
      refuseNamesake(survey.running, pulumi.getProject(), pulumi.getStack());
      return { ...survey, proves: prove };
    });
    // An explicit provider: a default one would refresh against whatever DOCKER_HOST the state remembers.
    this.provider = new docker.Provider(
      name,
      {
        host: this.contact.then(({ engine }) => engine.host),
        sshOpts: this.contact.then(({ engine }) => sharedSshOptions(engine)),
      },
      { parent: this },
    );
    this.registerOutputs();
  }

  /** The host of components that name none: the engine that `docker` itself would use. */
  static get shared(): DockerHost {
    sharedHost ??= new DockerHost("docker");
    return sharedHost;
  }

  /** The network with a way out, made when a container first needs it. */
  get uplink(): pulumi.Input<string> {
    this.#uplink ??= this.network("uplink", "internet", this);
    return this.#uplink;
  }

  /** A part's name on the engine. Fixed, so that people and scripts can find it. */
  nameOf(part: string): string {
    return `croft-${pulumi.getStack()}-${part}`;
  }

  get labels(): { label: string; value: string }[] {
    return [{ label: stackLabel, value: pulumi.getStack() }];
  }

  network(part: string, reach: Reach, parent: pulumi.Resource): pulumi.Output<string> {
    return new docker.Network(
      part,
      {
        name: this.nameOf(part),
        driver: "bridge",
        internal: reach === "inner",
        // An internal network publishes no port. A bridge without NAT does, and still gives no way to the internet.
        options: reach === "published" ? { "com.docker.network.bridge.enable_ip_masquerade": "false" } : undefined,
        labels: this.labels,
      },
      // Docker Desktop and daemon.json add options, which the provider reads back as a reason to replace.
      { parent, provider: this.provider, deleteBeforeReplace: true, ignoreChanges: ["options"] },
    ).name;
  }

  /** Data outlives its container, and even `pulumi destroy`. The next `up` takes the volume over again. */
  volume(part: string, parent: pulumi.Resource): pulumi.Output<string> {
    const args = { name: this.nameOf(`${part}-data`), labels: this.labels };
    return new docker.Volume(`${part}-data`, args, { parent, provider: this.provider, retainOnDelete: true }).name;
  }
}

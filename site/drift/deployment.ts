import { asRecord } from "../../files/record.ts";
import type { Engine } from "../../stacks/docker/engine.ts";
import { stackLabel } from "../../stacks/docker/ownership.ts";

/** The inputs that croft gives the Docker provider for a container. */
export interface ContainerInputs {
  readonly name: string;
  readonly image: string;
  readonly user?: string;
  readonly init?: boolean;
  readonly mustRun?: boolean;
  readonly restart?: string;
  readonly memory?: number;
  readonly memorySwap?: number;
  readonly envs?: readonly string[];
  readonly labels?: readonly { label: string; value: string }[];
  readonly uploads?: readonly { file: string; content: string }[];
  readonly volumes?: readonly { volumeName: string; containerPath: string }[];
  readonly tmpfs?: Readonly<Record<string, string>>;
  readonly capabilities?: { readonly adds?: readonly string[]; readonly drops?: readonly string[] };
  readonly securityOpts?: readonly string[];
  readonly logDriver?: string;
  readonly logOpts?: Readonly<Record<string, string>>;
  readonly networkMode?: string;
  readonly networksAdvanced?: readonly { name: string }[];
  readonly ports?: readonly { ip: string; external: number; internal: number; protocol: string }[];
  readonly dns?: readonly string[];
  readonly healthcheck?: { readonly tests: readonly string[] };
}

export interface NetworkInputs {
  readonly name: string;
  readonly internal?: boolean;
  readonly options?: Readonly<Record<string, string>>;
}

/** A resource as the last `pulumi up` left it. */
export interface Deployed<Inputs> {
  readonly id: string;
  readonly engine: Engine;
  readonly inputs: Inputs;
}

export interface Deployment {
  readonly containers: readonly Deployed<ContainerInputs>[];
  readonly networks: readonly Deployed<NetworkInputs>[];
  /** Every container of the stack, with those that a program of the user's declares itself. */
  readonly ids: ReadonlySet<string>;
}

interface Resource {
  readonly urn: string;
  readonly id: string;
  readonly type: string;
  readonly provider?: string;
  readonly delete?: boolean;
  readonly inputs?: Record<string, unknown>;
  readonly outputs?: Record<string, unknown>;
}

const newestFormat = 4;
const containerType = "docker:index/container:Container";
/** Pulumi's mark on an object that stands for something else, such as a secret. */
const signature = "4dabf18193072939515e22adb298388d";

function unwrapped(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(unwrapped);
  if (signature in value && "plaintext" in value) return unwrapped(JSON.parse(String(value.plaintext)));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, unwrapped(item)]));
}

/** The live resources in what `pulumi stack export --show-secrets` prints. */
export function exportedResources(exported: unknown): Resource[] {
  const { version, deployment } = asRecord(exported);
  if (typeof version !== "number" || version > newestFormat) {
    throw new Error(`Pulumi's state has format ${version}, and this croft reads up to ${newestFormat}. Upgrade croft.`);
  }
  return (unwrapped(asRecord(deployment).resources ?? []) as Resource[]).filter((resource) => !resource.delete);
}

/** Reads croft's containers and networks from an exported state. */
export function readDeployment(exported: unknown): Deployment {
  const resources = exportedResources(exported);
  const providerEngine = ({ provider }: Resource): Engine => {
    const { host, sshOpts = [] } = resources.find(({ urn, id }) => `${urn}::${id}` === provider)?.inputs ?? {};
    // The SDK hands a provider its lists as JSON.
    return {
      host: String(host),
      sshOptions: typeof sshOpts === "string" ? JSON.parse(sshOpts) : (sshOpts as string[]),
    };
  };
  const ours = <Inputs>(type: string): Deployed<Inputs>[] =>
    resources
      .filter((resource) => resource.type === type)
      .filter(({ inputs }) => (inputs?.labels as ContainerInputs["labels"])?.some(({ label }) => label === stackLabel))
      .map((resource) => ({ id: resource.id, engine: providerEngine(resource), inputs: resource.inputs as Inputs }));

  return {
    containers: ours(containerType),
    networks: ours("docker:index/network:Network"),
    ids: new Set(resources.filter(({ type }) => type === containerType).map(({ id }) => id)),
  };
}

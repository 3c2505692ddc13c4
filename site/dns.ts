import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { readTemplate } from "../files/templates.ts";
import { type ControlReplies, type ControlRequest, controlSocket } from "../services/dns/control/protocol.ts";

/** A converter that runs on this machine with a `dataDir`, or else a stack's. */
export interface ConverterPlace {
  readonly dataDir?: string | undefined;
  readonly stack?: string | undefined;
}

async function askByFolder(dataDir: string, line: string): Promise<string> {
  const socket = connect(controlSocket(dataDir));
  try {
    await once(socket, "connect");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EACCES") {
      throw new Error(`Only the converter's own user may open ${controlSocket(dataDir)}. Run this as that user.`);
    }
    throw new Error(
      `No converter is running with the data folder ${dataDir}. Start one with --data-dir, or correct it.`,
    );
  }
  return text(socket.end(line));
}

async function askInStack(given: string | undefined, line: string): Promise<string> {
  const [
    { chooseStack },
    { declaredContainers, readableSite, siteEngine },
    { readStackFile },
    { docker },
    { dataDir },
  ] = await Promise.all([
    import("./choose-stack.ts"),
    import("./declared.ts"),
    import("../stacks/file/project.ts"),
    import("../stacks/docker/engine.ts"),
    import("../stacks/parts/dns/schema.ts"),
  ]);
  const stack = given ?? (await chooseStack());
  const site = await readableSite(stack, readStackFile(stack));
  const container = declaredContainers(stack, site).find(({ part }) => part.name === "dns");
  if (container === undefined) {
    throw new Error(
      `Stack ${stack} has no croft:dns. Name another with --stack, or a converter's folder with --data-dir.`,
    );
  }
  const relay = readTemplate("docker/control-relay.cjs");
  const command = ["exec", container.name, "node", "--eval", relay, controlSocket(dataDir), line];
  const { ok, stdout, stderr } = await docker(await siteEngine(site), ...command);
  if (ok) return stdout;
  if (stderr.includes("connect ENOENT")) throw new Error(`${container.name} is of an earlier croft. Run "pulumi up".`);
  throw new Error(`Cannot reach ${container.name}: ${stderr.trim().split("\n")[0]}\nSee "croft status".`);
}

/** Gives the converter a command on its control socket, and resolves to its reply. */
export async function commandConverter<Request extends ControlRequest>(
  { dataDir, stack }: ConverterPlace,
  request: Request,
): Promise<ControlReplies[Request["command"]]> {
  const line = `${JSON.stringify(request)}\n`;
  const reply = await (dataDir === undefined ? askInStack(stack, line) : askByFolder(dataDir, line));
  if (reply === "") throw new Error("The converter stopped before it answered. Try again.");
  const parsed = JSON.parse(reply) as ControlReplies[Request["command"]] | { error: string };
  if ("error" in parsed) throw new Error(`The converter says: ${parsed.error}.`);
  return parsed;
}

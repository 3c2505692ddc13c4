import { constants } from "node:os";
import { $, which } from "zx";
import { readLab } from "./home.ts";
import { entrance, labEnvironment } from "./inside.ts";

/** Runs a command inside the lab, in this folder and on this process's input and output. Resolves to its exit status. */
export async function execInLab(command: readonly string[]): Promise<number> {
  const lab = readLab();
  if (lab === undefined) throw new Error('The lab is not up. Run "croft lab up" first.');
  const env = labEnvironment(lab);
  const [program = ""] = command;
  if (lab.engine === undefined && ["pulumi", "docker"].includes(program)) {
    throw new Error(`The lab has only its switch, so ${program} has nothing to work on. Run "croft lab up" first.`);
  }
  if (which.sync(program, { nothrow: true, path: env.PATH }) === null) {
    throw new Error(`There is no program "${program}". For a shell's syntax, use: croft lab exec -- sh -c '…'`);
  }

  const running = $({ env, stdio: "inherit", nothrow: true, prefix: "" })`exec ${entrance(lab)} ${command}`;
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    // A terminal sends Ctrl-C to the command itself; to Pulumi a second one means "stop without saving".
    process.on(signal, () => (signal === "SIGINT" && process.stdin.isTTY) || running.child?.kill(signal));
  }
  const { exitCode, signal } = await running;
  return signal ? 128 + constants.signals[signal] : (exitCode ?? 1);
}

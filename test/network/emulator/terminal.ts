import { once } from "node:events";
import ssh2 from "ssh2";
import { onTestFinished } from "vitest";
import { startEmulator } from "../../../network/emulator/index.ts";

export const login = { username: "admin", password: "lab-password" };

export async function emulate(options = {}) {
  const emulator = await startEmulator({ ...login, ...options });
  onTestFinished(() => emulator.stop());
  return emulator;
}

/** A bare SSH client, so that these tests see the bytes and not what croft's own client makes of them. */
export async function connect(emulator, options = {}) {
  const client = new ssh2.Client();
  onTestFinished(() => void client.end());
  const ready = once(client, "ready");
  client.on("error", () => {});
  client.on("keyboard-interactive", (_name, _instructions, _language, _prompts, answer) => answer([login.password]));
  client.connect({ host: "127.0.0.1", port: emulator.port, ...login, ...options }).setNoDelay(true);
  await ready;
  return client;
}

export async function openTerminal(emulator, firstPrompt = /[#>]$/) {
  const client = await connect(emulator);
  const channel: any = await new Promise((resolve) => client.shell((_error, stream) => resolve(stream)));
  const chunks = [];
  let unread = "";
  let closed = false;
  let wake = () => {};
  channel.on("data", (bytes) => {
    chunks.push(`${bytes}`);
    unread += bytes;
    wake();
  });
  channel.on("close", () => {
    closed = true;
    wake();
  });

  async function read(end = /[#>]$/) {
    while (!end.test(unread)) {
      if (closed) throw new Error(`The connection closed after ${JSON.stringify(unread)}`);
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    const text = unread.replaceAll("\r\n", "\n");
    unread = "";
    return text;
  }
  function press(keys, end?) {
    channel.write(keys);
    return read(end);
  }
  const greeting = await read(firstPrompt);
  return { greeting, chunks, read, press, type: (line, end?) => press(`${line}\n`, end) };
}

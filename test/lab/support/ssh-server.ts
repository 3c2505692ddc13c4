// An SSH server on loopback that runs the commands of whoever holds the public key in its argument. It prints its port.
import { spawn } from "node:child_process";
import ssh2 from "ssh2";
import { generateHostKey } from "../../../network/emulator/index.ts";

const allowed = ssh2.utils.parseKey(process.argv[2]);

const server = new ssh2.Server({ hostKeys: [generateHostKey()] }, (client) => {
  client.on("error", () => {});
  client.on("authentication", (login) => {
    const known = login.method === "publickey" && login.key.data.equals(allowed.getPublicSSH());
    // A client first asks whether a key would do, with no signature.
    if (known && (!login.signature || allowed.verify(login.blob, login.signature) === true)) login.accept();
    else login.reject(["publickey"]);
  });
  client.on("session", (accept) =>
    accept().on("exec", (open, _, { command }) => {
      const [channel, shell] = [open(), spawn("bash", ["-c", command])];
      channel.pipe(shell.stdin).on("error", () => {});
      shell.stdout.pipe(channel, { end: false });
      shell.stderr.pipe(channel.stderr, { end: false });
      shell.on("close", (code) => channel.write("", () => [channel.exit(code ?? 1), channel.end()]));
      channel.on("close", () => shell.kill());
    }),
  );
}).listen(0, "127.0.0.1", () => console.log(server.address().port));

process.stdin.resume().on("end", () => process.exit());

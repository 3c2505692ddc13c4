// OpenSSH's own server, for a Docker host behind ssh://. Run as a program, it prints its port, and a line for each connection.
//   sshd.ts FOLDER SHELL [SETTING…]   FOLDER has the keys `host` and `user.pub`; SHELL stands for the account's login shell.
import { spawn } from "node:child_process";
import { createServer } from "node:net";
import { which } from "zx";

const [folder, shell, ...more] = process.argv.slice(2);
const variables = ["PATH", "DOCKER_HOST"].filter((name) => process.env[name]);
const settings = [
  `HostKey ${folder}/host`,
  `AuthorizedKeysFile ${folder}/user.pub`,
  "AuthenticationMethods publickey",
  ...more,
  "StrictModes no",
  "DisableForwarding yes",
  `ForceCommand exec env ${variables.map((name) => `${name}='${process.env[name]}'`).join(" ")} ${shell} -c "$SSH_ORIGINAL_COMMAND"`,
];
const words = ["-i", "-e", "-f", "/dev/null", ...settings.flatMap((setting) => ["-o", setting])];
const sessions = [];

const server = createServer({ pauseOnConnect: true }, (socket) => {
  console.log("connection");
  sessions.push(
    spawn(which.sync("sshd"), words, { stdio: [socket, socket, "ignore"] }).on("spawn", () => socket.destroy()),
  );
}).listen(0, "127.0.0.1", () => console.log(server.address().port));

process.stdin.resume().on("end", () => {
  for (const session of sessions) session.kill();
  process.exit();
});

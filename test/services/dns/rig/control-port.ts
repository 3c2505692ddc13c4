// Stands for Tor's control port. test/lab/peers/dns-tor.test.ts puts the same questions to Tor itself.
import { createHmac, randomBytes } from "node:crypto";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { serve } from "./sockets.ts";

/** `lines` has all that it was sent, and `signals` those that it accepted. */
export async function startControlPort({ password, cookie, cookieFile, port }: any) {
  const lines: string[] = [];
  const signals: string[] = [];
  const server = createServer((socket) => {
    let expected = password && Buffer.from(password).toString("hex");
    let authenticated = false;
    const answer = (verb, argument, clientNonce) => {
      if (verb === "PROTOCOLINFO") {
        const methods = cookie ? `COOKIE,SAFECOOKIE COOKIEFILE="${cookieFile}"` : "HASHEDPASSWORD";
        return `250-PROTOCOLINFO 1\r\n250-AUTH METHODS=${methods}\r\n250 OK`;
      }
      if (verb === "AUTHCHALLENGE") {
        const nonce = randomBytes(32);
        const signed = Buffer.concat([cookie, Buffer.from(clientNonce, "hex"), nonce]);
        const hash = (key) =>
          createHmac("sha256", `Tor safe cookie authentication ${key}`).update(signed).digest("hex");
        expected = hash("controller-to-server hash");
        return `250 AUTHCHALLENGE SERVERHASH=${hash("server-to-controller hash")} SERVERNONCE=${nonce.toString("hex")}`;
      }
      if (verb === "AUTHENTICATE") authenticated = argument === expected;
      if (!authenticated) return "515 Authentication failed";
      if (verb === "SIGNAL") signals.push(argument);
      return verb === "GETINFO" ? "250-status/bootstrap-phase=NOTICE BOOTSTRAP PROGRESS=85\r\n250 OK" : "250 OK";
    };
    const reader = createInterface(socket).on("error", () => {});
    reader.on("line", (line) => {
      lines.push(line);
      socket.write(`${answer(...(line.split(" ") as [string, string, string]))}\r\n`);
    });
  });
  return { ...(await serve(server, port)), lines, signals };
}

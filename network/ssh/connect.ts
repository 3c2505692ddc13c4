import type { Duplex } from "node:stream";
import ssh2, { type AnyAuthMethod, type Client, type ClientChannel } from "ssh2";
import type { Connection, Login } from "../intent/connection.ts";
import { allowGroupExchange, offeredAlgorithms } from "./algorithms.ts";
import { authMethods, type Blame, blameUnder } from "./credentials.ts";
import { LoginRefused, SessionLost } from "./errors.ts";
import { hostTrust } from "./host-key.ts";

const socketFaults: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'refused the connection. Check "host" and "port", and that SSH is on and a vty line is free',
  ENOTFOUND: 'is not a name that resolves. Check "host"',
  EAI_AGAIN: 'is not a name that resolves. Check "host"',
  EHOSTUNREACH: "cannot be reached: there is no route to it",
  ENETUNREACH: "cannot be reached: there is no route to it",
};

export interface Line {
  readonly channel: ClientChannel;
  hangUp(): void;
}

/** Logs in, through the jump host if there is one, and opens a shell: IOS hangs up after a single `exec`. */
export async function dial(connection: Connection): Promise<Line> {
  const { jump, timeoutSeconds } = connection;
  const clients: Client[] = [];
  const hangUp = (): void => {
    for (const client of clients.toReversed()) client.end().destroy();
  };
  try {
    const target = prepare(connection, blameUnder());
    let tunnel: ClientChannel | undefined;
    if (jump !== undefined) {
      const gateway = await prepare(jump, blameUnder("jump")).logIn(clients, timeoutSeconds);
      const failure = `The jump host ${jump.host} could not reach ${target.host}:${connection.port}`;
      tunnel = await openedChannel(failure, timeoutSeconds, (done) =>
        gateway.forwardOut("127.0.0.1", 0, target.host, connection.port, done),
      );
      // OpenSSH only half closes the tunnel when the switch hangs up, which ssh2 would take for silence.
      tunnel.once("end", () => tunnel?.close());
    }
    const client = await target.logIn(clients, timeoutSeconds, tunnel);
    const channel = await openedChannel(`${target.host} gave no command line`, timeoutSeconds, (done) =>
      client.shell({ term: "vt100", cols: 511, rows: 24 }, done),
    );
    return { channel, hangUp };
  } catch (error) {
    hangUp();
    throw error;
  }
}

function openedChannel(
  failure: string,
  seconds: number,
  open: (done: (error: Error | undefined, channel: ClientChannel) => void) => void,
): Promise<ClientChannel> {
  const { promise, resolve, reject } = Promise.withResolvers<ClientChannel>();
  const timer = setTimeout(() => reject(new SessionLost(`${failure} within ${seconds} s.`)), seconds * 1000).unref();
  open((error, channel) =>
    error ? reject(new SessionLost(`${failure}: ${error.message.trim()}.`)) : resolve(channel),
  );
  return promise.finally(() => clearTimeout(timer));
}

interface Prepared {
  readonly host: string;
  /** Adds its client to `clients` at once, so that it is closed whatever happens. */
  logIn(clients: Client[], seconds: number, tunnel?: Duplex): Promise<Client>;
}

/** Finds whatever is wrong with a login's keys before any connection is made. */
function prepare(login: Login, blame: Blame): Prepared {
  const { host, port, username } = login;
  if (host === undefined) throw blame("host", "There is no address to connect to", 'Add "host".');
  if (username === undefined) throw blame("username", `There is no user to log in to ${host} as`, 'Add "username".');
  const untried = authMethods(login, username, blame);
  const trust = hostTrust(login, host, blame);
  const tried: string[] = [];
  let accepted: readonly string[] | null = null;
  let objection: Error | undefined;

  const nextMethod = (): AnyAuthMethod | false => {
    const at = untried.findIndex(({ type }) => accepted?.includes(type === "agent" ? "publickey" : type) ?? true);
    const [method] = at < 0 ? [] : untried.splice(at, 1);
    if (method !== undefined) tried.push(method.type);
    return method ?? false;
  };

  const explain = (error: Error & { level?: string; code?: string }, seconds: number): Error => {
    const server = `${host}:${port}`;
    if (error.level === "client-authentication") {
      const offer = accepted?.length ? `; it takes ${accepted.join(", ")}` : "";
      return new LoginRefused(
        `${server} refused ${username} (tried ${tried.join(", ")}${offer}). Check the user name and its password or key.`,
      );
    }
    if (/no matching/i.test(error.message) && !login.legacyAlgorithms) {
      const what = `${server} offers only old algorithms (${error.message.replace(/^.*: /, "")})`;
      return blame("host", what, 'Set "legacyAlgorithms: true" to allow SHA-1 key exchange and CBC ciphers.');
    }
    if (/no matching/i.test(error.message)) {
      const what = `${server} offers no algorithm that croft has (${error.message.replace(/^.*: /, "")})`;
      return blame("host", what, 'Allow more on the switch, with "ip ssh server algorithm".');
    }
    if (error.level === "client-timeout")
      return new SessionLost(`${server} did not finish an SSH login within ${seconds} s.`);
    return new SessionLost(
      `${server} ${socketFaults[error.code ?? ""] ?? `broke off the SSH login: ${error.message}`}.`,
    );
  };

  const logIn: Prepared["logIn"] = (clients, seconds, tunnel) =>
    new Promise((resolve, reject) => {
      const client = new ssh2.Client();
      clients.push(client);
      client.on("ready", () => resolve(client));
      // An agent that cannot be reached is no reason to give up: ssh2 goes on to the next method.
      client.on("error", (error) => error.level === "agent" || reject(objection ?? explain(error, seconds)));
      client.on("close", () => reject(objection ?? explain(new Error("it closed the connection"), seconds)));
      client.connect({
        host,
        port,
        username,
        sock: tunnel,
        readyTimeout: seconds * 1000,
        algorithms: { ...offeredAlgorithms(login.legacyAlgorithms), serverHostKey: trust.algorithms },
        hostVerifier(key: Buffer) {
          objection = trust.objectionTo(key);
          return objection === undefined;
        },
        authHandler(methodsLeft, _partial, next) {
          accepted = methodsLeft ?? accepted;
          next(nextMethod() as AnyAuthMethod);
        },
      });
      client.setNoDelay(true);
      allowGroupExchange(client);
    });
  return { host, logIn };
}

import { isIPv6 } from "node:net";
import { type Endpoint, formatEndpoint } from "../../../services/runtime/settings.ts";
import { docker } from "../../docker/engine.ts";
import {
  exchange,
  failed,
  type Proof,
  passed,
  type Subject,
  type Trial,
  type Verdict,
  waiting,
} from "../../docker/proof.ts";
import { trialName } from "../../docker/trial.ts";

const granted = 0x5a;

/** SOCKS4a asks for a connection to a name in one message. */
async function connects(subject: Subject, socks: Endpoint, { host, port }: Endpoint): Promise<boolean> {
  const request = Buffer.concat([Buffer.from([4, 1, port >> 8, port & 255, 0, 0, 0, 1, 0]), Buffer.from(`${host}\0`)]);
  const reply = await exchange(subject, { protocol: "tcp", to: socks, request, onePacket: true, seconds: 20 });
  return reply[1] === granted;
}

async function carries(subject: Subject, socks: Endpoint, destinations: readonly Endpoint[]): Promise<Verdict> {
  const { ok, stdout } = await docker(subject.engine, "exec", subject.name, "bash", "/app/health.sh");
  if (!ok)
    return waiting(`it has not bootstrapped (${/PROGRESS=.*/.exec(stdout)?.[0] ?? "its control port is closed"})`);
  // Tor bootstraps even if its options leave it no exit.
  const named = destinations.filter(({ host }) => !isIPv6(host));
  for (const destination of named) if (await connects(subject, socks, destination)) return passed;
  return named.length === 0
    ? passed
    : failed(`it has bootstrapped, but no exit connects to ${named.map(formatEndpoint).join(" or ")}`);
}

/** With no Tor to lose there is no trial: the container's health check sees it bootstrap, and its clients' proofs use it. */
export function torProof(socks: Endpoint, destinations: () => Promise<readonly Endpoint[]>): Proof {
  const host = trialName(socks.host);
  return {
    async trials(_files, serving): Promise<Trial[]> {
      if (!serving) return [];
      const wanted = await destinations();
      return [
        {
          job: "carry traffic",
          fix: "Check croft:tor.options. If it is the internet that is down, set croft:docker.prove to false.",
          // So that it uses the site's own guards, and need not download the directory again.
          copiesVolume: true,
          environment: { INNER_NAME: host },
          withinSeconds: 300,
          judge: (subject) => carries(subject, { ...socks, host }, wanted),
        },
      ];
    },
  };
}

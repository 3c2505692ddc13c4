// A laptop or a weather station on the lab's network, which the process that proves the lab is not on.
//   client resolve HOST:PORT NAME   prints the name's addresses
//   client upload HOST:PORT QUERY   prints the relay's reply; the password comes from LAB_STATION_PASSWORD
import { Resolver } from "node:dns/promises";

const [action, address = "", argument = ""] = process.argv.slice(2);

async function resolve(): Promise<string> {
  const resolver = new Resolver({ timeout: 5000, tries: 1 });
  resolver.setServers([address]);
  return (await resolver.resolve4(argument)).join(" ");
}

async function upload(): Promise<string> {
  const query = new URLSearchParams(argument);
  query.set("PASSWORD", process.env.LAB_STATION_PASSWORD ?? "");
  const url = `http://${address}/weatherstation/updateweatherstation.php?${query}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(15_000) });
  if (!response.ok) throw new Error(`the relay answered ${response.status} ${await response.text()}`);
  return response.text();
}

try {
  console.log(await (action === "resolve" ? resolve() : upload()));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}

import { relayProblems } from "../../../services/weather/relay/settings.ts";
import { dweet, missingHub } from "../dweet/part.ts";
import { kafka } from "../kafka/part.ts";
import { definePart, namesAuthorities } from "../part.ts";
import { serviceFacts } from "../service-facts.ts";
import { captureProblems } from "./capture.ts";
import { relayPort, relayPorts, relaySchema } from "./schema.ts";

export const relay = definePart({
  name: "relay",
  summary: "The relay that takes a weather station's uploads",
  schema: relaySchema,
  monitorPort: relayPort,
  // An export of the history begins by saving it. This one has no rows.
  savePath: "/history.csv?to=1970-01-01",
  containers: (settings) => [
    { name: "relay", memoryMb: settings.memoryMb, ports: relayPorts("croft:relay", settings) },
  ],
  *problems(settings, neighbours) {
    yield* missingHub(settings.dweet, neighbours);
    yield* relayProblems(settings);
    yield* captureProblems(settings);
    if (settings.route === "dweet" && settings.dweet === undefined)
      yield { path: ["route"], message: 'needs "dweet" beside it, with a password and a salt.' };
  },
  namesFile: (path) => namesAuthorities(path) || /^tls\.(cert|key)$/.test(path.join(".")),
  facts: serviceFacts(relaySchema, /^(route|tls\..+|dweet\.(hub|key))$/),
  async declare(settings, { host, component }) {
    const { Relay } = await import("./relay.ts");
    return new Relay("relay", { ...settings, host, kafka: await component(kafka), hub: await component(dweet) });
  },
});

// Real Kafka brokers on loopback.
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { $ } from "zx";
import { kafkaJars } from "../../../lab/offline/kafka.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { freePort, until } from "../../services/weather/rig.ts";

export const account = { username: "croft", password: "kafka-secret-1" };

const here = (command) => $({ quiet: true, nothrow: true })`exec ${command}`;

/** Formats a node that is both broker and controller, and gives the means to start and to kill it. */
async function kafkaNode(rig, { run = here, home = rig.folder(), plain, properties, formatFlags = [] }) {
  await ensurePackages({ java: "default-jre-headless", kcat: "kcat" });
  const lines = Object.entries({
    "process.roles": "broker,controller",
    "controller.listener.names": "CONTROLLER",
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
    "log.dirs": `${home}/data`,
    "auto.create.topics.enable": false,
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    // A node that was killed cannot register again until its last session has run out.
    "broker.session.timeout.ms": 3000,
    "broker.heartbeat.interval.ms": 300,
    "log.cleaner.enable": false,
    ...properties,
  }).map(([key, value]) => `${key}=${value}\n`);
  const file = `${home}/server.properties`;
  writeFileSync(file, lines.join(""));

  const java = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", `${await kafkaJars()}/*`];
  await $({ quiet: true })`${java} kafka.tools.StorageTool format -t Y3JvZnQtd2VhdGhlci10ZQ -c ${file} ${formatFlags}`;

  let stop;
  async function start() {
    const kafka = run([...java, "kafka.Kafka", file]);
    stop = rig.defer(() => {
      kafka.child.kill("SIGKILL");
      return kafka;
    });
    const listed = async () => {
      if (kafka.output) throw new Error(`Kafka ended at once: ${kafka.output.stdall.slice(-4000)}`);
      await sleep(250);
      return (await run(["kcat", "-L", "-b", plain])).stdout.includes(` at ${plain}`);
    };
    await until("Kafka to start", listed, 300_000);
  }
  return { plain, start, stop: () => stop() };
}

/**
 * One broker, with a plain listener and one that wants TLS and SASL. With `inLab` as `run`, it is on the lab's
 * loopback, and its TLS listener may be on a `host` address there.
 */
export async function startBroker(rig, { run = here, host = "127.0.0.1" } = {}) {
  await ensurePackages({ openssl: "openssl" });
  const home = rig.folder();
  const [plain, secure] = [`127.0.0.1:${await freePort()}`, `${host}:${await freePort()}`];
  const controller = `127.0.0.1:${await freePort()}`;
  const quiet = $({ quiet: true, cwd: home });
  await quiet`openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker -addext subjectAltName=IP:${host} -keyout key.pem -out ca.pem`;
  writeFileSync(`${home}/store.pem`, readFileSync(`${home}/key.pem`, "utf8") + readFileSync(`${home}/ca.pem`, "utf8"));

  const modules = "org.apache.kafka.common.security";
  const clients = `PLAINTEXT://${plain},SASL_SSL://${secure}`;
  const properties = {
    "node.id": 1,
    "controller.quorum.voters": `1@${controller}`,
    listeners: `${clients},CONTROLLER://${controller}`,
    "advertised.listeners": clients,
    "ssl.keystore.type": "PEM",
    "ssl.keystore.location": `${home}/store.pem`,
    "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
    "listener.name.sasl_ssl.plain.sasl.jaas.config": `${modules}.plain.PlainLoginModule required user_${account.username}="${account.password}";`,
    "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config": `${modules}.scram.ScramLoginModule required;`,
    "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": `${modules}.scram.ScramLoginModule required;`,
  };
  const formatFlags = [256, 512].flatMap((bits) => [
    "--add-scram",
    `SCRAM-SHA-${bits}=[name=${account.username},password=${account.password}]`,
  ]);
  const node = await kafkaNode(rig, { run, home, plain, properties, formatFlags });
  await node.start();
  return { ...node, secure, ca: `${home}/ca.pem` };
}

/** Three brokers, whose ids are 1, 2 and 3. */
export async function startCluster(rig) {
  const places = [];
  for (const id of [1, 2, 3]) {
    places.push({ id, plain: `127.0.0.1:${await freePort()}`, controller: `127.0.0.1:${await freePort()}` });
  }
  const start = async ({ id, plain, controller }) => {
    const properties = {
      "node.id": id,
      "controller.quorum.voters": places.map((place) => `${place.id}@${place.controller}`).join(),
      listeners: `PLAINTEXT://${plain},CONTROLLER://${controller}`,
      "advertised.listeners": `PLAINTEXT://${plain}`,
      "initial.broker.registration.timeout.ms": 300_000,
    };
    const node = await kafkaNode(rig, { plain, properties });
    await node.start();
    return { id, ...node };
  };
  return Promise.all(places.map(start));
}

/** Each record of a topic as kcat reads it: its JSON, with its `key` and `partition`. */
export async function kcatRecords(brokers, topic) {
  const { stdout } = await here(["kcat", "-b", brokers, "-t", topic, "-C", "-e", "-q", "-J"]);
  return stdout
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line))
    .map(({ key, partition, payload }) => ({ key, partition, ...JSON.parse(payload) }));
}

// One real Kafka broker on loopback, with a plain listener and one that wants TLS and SASL.
import { readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { $ } from "zx";
import { kafkaJars } from "../../../lab/offline/kafka.ts";
import { ensurePackages } from "../../../lab/packages.ts";
import { freePort, until } from "../../services/weather/rig.ts";

export const account = { username: "croft", password: "kafka-secret-1" };

const here = (command) => $({ quiet: true, nothrow: true })`exec ${command}`;

/** With `inLab` as `run`, the broker is on the lab's loopback, and its TLS listener may be on a `host` address there. */
export async function startBroker(rig, { run = here, host = "127.0.0.1" } = {}) {
  await ensurePackages({ java: "default-jre-headless", openssl: "openssl", kcat: "kcat" });
  const home = rig.folder();
  const [plain, secure, controller] = [await freePort(), await freePort(), await freePort()];
  const quiet = $({ quiet: true, cwd: home });
  await quiet`openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=broker -addext subjectAltName=IP:${host} -keyout key.pem -out ca.pem`;
  writeFileSync(`${home}/store.pem`, readFileSync(`${home}/key.pem`, "utf8") + readFileSync(`${home}/ca.pem`, "utf8"));

  const modules = "org.apache.kafka.common.security";
  const clients = `PLAINTEXT://127.0.0.1:${plain},SASL_SSL://${host}:${secure}`;
  const properties = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.quorum.voters": `1@127.0.0.1:${controller}`,
    "controller.listener.names": "CONTROLLER",
    listeners: `${clients},CONTROLLER://127.0.0.1:${controller}`,
    "advertised.listeners": clients,
    "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
    "log.dirs": `${home}/data`,
    "auto.create.topics.enable": false,
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "ssl.keystore.type": "PEM",
    "ssl.keystore.location": `${home}/store.pem`,
    "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
    "listener.name.sasl_ssl.plain.sasl.jaas.config": `${modules}.plain.PlainLoginModule required user_${account.username}="${account.password}";`,
    "listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config": `${modules}.scram.ScramLoginModule required;`,
    "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": `${modules}.scram.ScramLoginModule required;`,
  };
  const lines = Object.entries(properties).map(([key, value]) => `${key}=${value}\n`);
  writeFileSync(`${home}/server.properties`, lines.join(""));

  const java = ["-Xmx512m", "-XX:+UseSerialGC", "-cp", `${await kafkaJars()}/*`];
  const quick = "-XX:TieredStopAtLevel=1";
  const scram = [256, 512].flatMap((bits) => [
    "--add-scram",
    `SCRAM-SHA-${bits}=[name=${account.username},password=${account.password}]`,
  ]);
  await quiet`java ${quick} ${java} kafka.tools.StorageTool format -t Y3JvZnQtd2VhdGhlci10ZQ -c server.properties ${scram}`;

  let stop;
  async function start() {
    const kafka = run(["java", quick, ...java, "kafka.Kafka", `${home}/server.properties`]);
    stop = rig.defer(() => {
      kafka.child.kill("SIGKILL");
      return kafka;
    });
    const listed = async () => {
      if (kafka.output) throw new Error(`Kafka ended at once: ${kafka.output.stdall.slice(-4000)}`);
      await sleep(250);
      return (await run(["kcat", "-L", "-b", `127.0.0.1:${plain}`])).stdout.includes("1 brokers");
    };
    await until("Kafka to start", listed, 180_000);
  }

  await start();
  return {
    plain: `127.0.0.1:${plain}`,
    secure: `${host}:${secure}`,
    ca: `${home}/ca.pem`,
    start,
    stop: () => stop(),
  };
}

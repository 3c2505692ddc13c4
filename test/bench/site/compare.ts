const rounds = Number(process.env.CROFT_ROUNDS ?? 3);
const median = (values) => values.toSorted((one, other) => one - other)[values.length >> 1];
const seconds = (ms) => (ms / 1000).toFixed(2);

/** Takes the jobs in turn, so that each sees the same load. Each gives its milliseconds, and the first is the peer. */
export async function compare(jobs) {
  const samples = new Map(Object.keys(jobs).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) for (const [name, times] of samples) times.push(await jobs[name]());
  const [peer] = [...samples.values()].map(median);
  for (const [name, times] of samples) {
    const ratio = (median(times) / peer).toFixed(2);
    console.log(`| ${name} | ${times.map(seconds).join(", ")} | ${seconds(median(times))} s | ${ratio}× |`);
  }
}

/** A slash would add a level, and `+` and `#` are wildcards. */
const level = (station: string): string => station.replace(/[/+#%]/g, encodeURIComponent);

export const stateTopic = (topic: string, station: string): string => `${topic}/${level(station)}/state`;

export const stationAvailability = (topic: string, station: string): string =>
  `${topic}/${level(station)}/availability`;

/** A connection has only one will, so the relay has this topic, and each station another. */
export const relayAvailability = (topic: string): string => `${topic}/availability`;

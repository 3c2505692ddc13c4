// Stations on bare sockets, so that the load costs less than either server that it measures.
import { connect } from "node:net";

/** All that an Ambient WS-1400-IP sends. */
export const fields = [
  "PASSWORD=benchmark&tempf=43.3&humidity=98&dewptf=42.8&windchillf=43.3&winddir=129&windspeedmph=0.00&windgustmph=2.46",
  "rainin=0.00&dailyrainin=0.04&weeklyrainin=0.04&monthlyrainin=0.91&yearlyrainin=0.91&solarradiation=12.50&UV=0",
  "indoortempf=68.0&indoorhumidity=44&baromin=29.71&lowbatt=0&dateutc=now&softwaretype=Weather%20logger%20V2.1.9",
  "action=updateraw&realtime=1&rtfreq=5",
].join("&");

const request = (station, version, more = "") =>
  `GET /weatherstation/updateweatherstation.php?ID=pws_${station}&${fields}${more} HTTP/${version}\r\nHost: relay\r\n\r\n`;

/** One upload on a connection of its own, as a console makes it. */
export function uploadOnce(port, station, more) {
  return new Promise((resolve, reject) => {
    let reply = "";
    const socket = connect(port, "127.0.0.1").on("error", reject);
    socket.on("data", (chunk) => (reply += chunk));
    socket.on("end", () => (reply.includes("success") ? resolve() : reject(new Error(`Refused: ${reply}`))));
    socket.write(request(station, "1.0", more));
  });
}

function uploadKeptAlive(port, station, again) {
  return new Promise((resolve, reject) => {
    const bytes = Buffer.from(request(station, "1.1"));
    const socket = connect(port, "127.0.0.1").on("error", reject).on("close", resolve);
    socket.on("data", (reply) => {
      if (!reply.includes("success")) reject(new Error(`Refused: ${reply}`));
      else if (again()) socket.write(bytes);
      else socket.destroy();
    });
    socket.write(bytes);
  });
}

/** Uploads a second, with each station sending its next as soon as its last is answered. */
export async function saturate(port, { stations, keepAlive, seconds = Infinity, total = Infinity }) {
  const start = performance.now();
  let answered = 0;
  const again = () => ++answered + stations <= total && performance.now() - start < seconds * 1000;
  const station = async (_, index) => {
    if (keepAlive) return uploadKeptAlive(port, index, again);
    do await uploadOnce(port, index);
    while (again());
  };
  await Promise.all(Array.from({ length: stations }, station));
  return answered / ((performance.now() - start) / 1000);
}

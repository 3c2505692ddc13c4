// Weather with days, seasons and showers, in all the sensors that an Ambient WS-1400-IP has.
import { round } from "../../../services/weather/reading/units.ts";
import { seeded } from "../../support/random.ts";

const dayMs = 86_400_000;
const wave = (at, days, peakDays = 0) => Math.cos((2 * Math.PI * (at / dayMs - peakDays)) / days);

/** Returns a function from a time to a reading's sensor values. It has to be given times in order. */
export function madeUpWeather() {
  const random = seeded();
  let [last, today, year] = [0, 0, 0];
  return (at) => {
    const [season, noon] = [wave(at, 365.25, 190), wave(at, 1, 0.5)];
    const front = 0.6 * wave(at, 5.3) + 0.3 * wave(at, 13.7) + 0.1 * wave(at, 0.37);
    const temperatureC = round(10 + 8 * season + 4 * wave(at, 1, 0.6) + 3 * front + random() / 3, 2);
    const windSpeedMps = round((2.5 - 1.5 * front + noon / 2) * (0.7 + 0.6 * random()), 2);
    const rate = Math.max(0, 4 * wave(at, 0.43) * wave(at, 3.1) - 2 * front - 2);
    const rain = (rate * Math.min(at - last, 3_600_000)) / 3_600_000;
    today = rain + (Math.floor(at / dayMs) === Math.floor(last / dayMs) ? today : 0);
    [last, year] = [at, year + rain];
    const solarradiation = round(Math.max(0, (noon + 0.3 * season) * (450 + 200 * season) * (0.8 + random() / 5)), 1);
    return {
      temperatureC,
      dewPointC: round(temperatureC - 4, 2),
      feelsLikeC: round(temperatureC - 1, 2),
      humidity: Math.round(76 - 14 * noon - 8 * front),
      pressureHpa: round(1013 + 14 * front, 2),
      windSpeedMps,
      windGustMps: round(windSpeedMps * 1.5, 2),
      winddir: Math.round(200 + 60 * random()),
      rainLastHourMm: round(rate, 2),
      rainTodayMm: round(today, 2),
      rainWeekMm: round(year % 25, 2),
      rainMonthMm: round(year % 100, 2),
      rainYearMm: round(year, 2),
      solarradiation,
      UV: Math.round(solarradiation / 100),
      indoorTemperatureC: round(20 + noon, 2),
      indoorhumidity: 44,
      outdoorBatteryLow: 0,
    };
  };
}

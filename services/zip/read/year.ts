const fullYear = (digits: number): number => (digits >= 100 ? digits : digits + (digits < 70 ? 2000 : 1900));

/**
 * A spreadsheet takes "Dec-11" for 11 December of the year in which it is opened. So a full date is not trusted
 * when its day could be the year of a loan, which is 2007 or later.
 */
const couldBeYear = (day: number, year: number): boolean => day >= 7 && 2000 + day <= year;

function fromFullDate(year: number, days: readonly number[]): number | undefined {
  if (days.some((day) => day < 1 || day > 31)) return undefined;
  const sound = days.includes(1) || days.some((day) => day >= 28) || !days.some((day) => couldBeYear(day, year));
  return sound ? year : undefined;
}

function fromDigits(number: number): number | undefined {
  if (number >= 20_000 && number < 80_000) {
    const date = new Date(Date.UTC(1899, 11, 30 + number)); // A spreadsheet's count of days.
    return fromFullDate(date.getUTCFullYear(), [date.getUTCDate()]);
  }
  const [, year] = /^(\d{4})(?:(?:0[1-9]|1[0-2])(?:[0-3]\d)?)?$/.exec(String(number)) ?? [];
  return year === undefined ? undefined : Number(year);
}

function readYear(text: string): number | undefined {
  const date = text.normalize("NFKC").replace(/[T ]\d\d?:\d\d.*$/, "");
  const [a, b, c, ...more] =
    date
      .replace(/^(\d{4,5})[.,]0+$/, "$1")
      .match(/\d+/g)
      ?.map(Number) ?? [];
  if (a === undefined || more.length > 0) return undefined;
  if (b !== undefined && c !== undefined) return a > 31 ? fromFullDate(a, [c]) : fromFullDate(fullYear(c), [a, b]);
  // The month's name is of no account, so it may be in any language: Dec-2011, Dez 11, 11-Dec, 1-Dec-11.
  if (/\p{L}{3}/u.test(date)) {
    if (b === undefined) return fullYear(a);
    return a > 31 ? fromFullDate(a, [b]) : fromFullDate(fullYear(b), [a]);
  }
  if (b === undefined) return /^[\d\s.,]+$/.test(date) ? fromDigits(a) : undefined;
  return Math.min(a, b) <= 12 ? Math.max(a, b) : undefined;
}

/** The year of a month or a date, however a spreadsheet has spelt it, unless the spelling leaves it in doubt. */
export function parseYear(text: string): number | undefined {
  const year = readYear(text.trim());
  return year !== undefined && year >= 1970 && year < 2100 ? year : undefined;
}

// Columns of numbers that say which row it is, or when it was made, and measure nothing.

/** Completes "the column is ...". */
export type IdentifierKind = "the row index" | "an id" | "a postal code" | "a date" | "a timestamp";

// The names are matched as lower-case words with spaces between them.
const INDEX = /^(#|index|idx|no\.|level \d+|index level \d+|unnamed: 0( \d+)?|row ?(index|names?|no|num|number)?)$/;
const ID = /^id |id$/;
const ENDS_IN_ID_BY_CHANCE =
  /((^| |max|min)(aid|bid|kid|lid|mid)|paid|caid|acid|grid|brid|humid|valid|solid|lipid|rapid|liquid|fluid|covid|[iprv]oid)$/;
const NUMBERED =
  /(^| )(account|acct|card|case|claim|client|customer|employee|invoice|item|member|order|part|patient|phone|policy|product|receipt|record|ref|reference|serial|student|ticket|transaction|user) ?(no\.?|nr|num|number|key|code|#)$/;
const POSTAL = /^(zip|(zip|post|postal) ?code)$/;
const DATE =
  /(?<!to )\b(date|datetime|dob|when|timestamp)$|^date |(birth|start|end|order|ship|due|hire)date$|ed (at|on)$|^(day|week|month|year|period|born|birthday|created|updated|modified|joined|hired|opened|closed|published|released|shipped|expires|due)$/;
const TIME = /time|(^| )(date|ts|epoch|unix|utc|created|updated|modified|at|when|start|end)( |$)/;

/** The years 1908 to 2099, as spreadsheets count days. Smaller numbers may be years. */
const SERIAL_DAYS = { from: 3000, to: 73_050 };
const YEAR_MONTH_DAY = { from: 19_000_101, to: 21_001_231 };
/** The years 1990 to 2060, in seconds since 1970. */
const EPOCH_SECONDS = { from: 6.3e8, to: 2.9e9 };
/** Fewer rows than this may count upward by chance. */
const MIN_COUNTING_ROWS = 5;

function wordsOf(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])|[ _-]+|\.(?=.)/g, " ")
    .trim()
    .toLowerCase();
}

/** Whether the name alone is an id's, whatever the column holds. */
export function isIdName(name: string): boolean {
  const words = wordsOf(name);
  return (ID.test(words) && !ENDS_IN_ID_BY_CHANCE.test(words)) || NUMBERED.test(words);
}

/** `values` are the column's, or a sample of them. A missing one is null or NaN. */
export function identifierKind(name: string, values: Iterable<number | bigint | null>): IdentifierKind | undefined {
  let [least, most, isWhole] = [Infinity, -Infinity, true];
  for (const cell of values) {
    const value = Number(cell ?? Number.NaN);
    if (value < least) least = value;
    if (value > most) most = value;
    if (value % 1) isWhole = false;
  }
  if (least > most) return undefined;
  const within = ({ from, to }: typeof SERIAL_DAYS, unit = 1): boolean => least >= from * unit && most <= to * unit;
  const words = wordsOf(name);
  if (isWhole && INDEX.test(words)) return "the row index";
  if (isWhole && isIdName(name)) return "an id";
  if (isWhole && POSTAL.test(words)) return "a postal code";
  if (DATE.test(words) && (within(SERIAL_DAYS) || (isWhole && within(YEAR_MONTH_DAY)))) return "a date";
  // Populations and sums of money are as large as times in seconds, so those need a name that says so.
  const units = [...(TIME.test(words) ? [1] : []), ...(isWhole || TIME.test(words) ? [1e3, 1e6, 1e9] : [])];
  return units.some((unit) => within(EPOCH_SECONDS, unit)) ? "a timestamp" : undefined;
}

/** Whether the values number the rows from 0 or 1. For a sample, `rows` says where each value is from. */
export function countsRows(values: Iterable<number | bigint | null>, rows?: ArrayLike<number>): boolean {
  let count = 0;
  let base: number | undefined;
  for (const value of values) {
    const offset = Number(value ?? Number.NaN) - (rows?.[count] ?? count);
    base ??= offset;
    if (offset !== base) return false;
    count++;
  }
  return count >= MIN_COUNTING_ROWS && (base === 0 || base === 1);
}

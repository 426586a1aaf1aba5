// Numbers as reports print them: with a currency, a percent sign or a unit, and negative in an accountant's way.

const MAX_LENGTH = 48;
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|kr\.?|zł|Kč`;
const IS_CURRENCY = new RegExp(`^(${CURRENCY})$`, "u");
const AMOUNT = new RegExp(
  String.raw`^(?<open>\()?(?<sign>[-+−])?(?:(?<before>${CURRENCY})\s*)?(?<inner>[-−(])?` +
    String.raw`(?<digits>[.,]?\d(?:[\d.,'’\s]*\d)?(?:e[-+]?\d+)?)(?<close>[-)])?\s*(?<after>[^\d\s)]+)?(?<end>\))?$`,
  "u",
);
/** The last word of "mass_kg" or "Mass (kg)". */
const UNIT_IN_NAME = /[ _([]([\p{L}°/]{1,4})[)\]]?$/u;

export interface Amount {
  /** With a minus in front if it is negative. The decimal mark and any thousands are still as they were spelled. */
  readonly number: string;
  /** Empty if there is none. */
  readonly unit: string;
  /** Whether the sign was written as in (5) or 5-. */
  readonly isAccounting: boolean;
}

export function isCurrency(unit: string): boolean {
  return IS_CURRENCY.test(unit);
}

/** Letters after a number may be a multiple, as in 5k, so they count as a unit only if the column's name has them too. */
export function unitInName(name: string | undefined): string | undefined {
  return UNIT_IN_NAME.exec(name ?? "")?.[1].toLowerCase();
}

export function splitAmount(cell: string, namedUnit?: string): Amount | undefined {
  const parts = cell.length <= MAX_LENGTH ? AMOUNT.exec(cell)?.groups : undefined;
  if (!parts) return undefined;
  const { open = "", sign = "", before = "", inner = "", digits, close = "", after = "", end = "" } = parts;
  if (after && (before || !(after === "%" || isCurrency(after) || after.toLowerCase() === namedUnit))) return undefined;
  const signs = open + sign + inner + close + end;
  if (!/^([-+−]|\(\))?$/.test(signs)) return undefined;
  return {
    number: signs === "" || signs === "+" ? digits : `-${digits}`,
    unit: before || after,
    isAccounting: close + end !== "",
  };
}

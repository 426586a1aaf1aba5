import { DataType, DateUnit, type Field, Precision, util } from "apache-arrow";
import { isBytesType, isListType, isNumberType, isTextType, withoutDictionary } from "../columns/types.js";
import { hasExtension, JSON_EXTENSION, UUID_EXTENSION } from "../metadata.js";

const MILLISECONDS_PER_DAY = 86_400_000;

/** Spells a stored value that is not null. */
export type Speller = (value: never) => string;

/** Values as plain text, with every digit. Times follow ISO 8601, bytes are hexadecimal, nested values are JSON. */
export function textSpeller(source: Field): Speller {
  const field = withoutDictionary(source);
  const { type } = field;
  if (type.children?.length) return jsonSpeller(field);
  if (DataType.isFloat(type)) {
    if (type.precision === Precision.HALF) return (bits: number) => spellDouble(util.uint16ToFloat64(bits));
    return type.precision === Precision.SINGLE ? spellSingle : spellDouble;
  }
  if (DataType.isDecimal(type)) return (value: bigint) => spellScaled(value, type.scale);
  if (DataType.isDate(type)) {
    const scale = type.unit === DateUnit.DAY ? MILLISECONDS_PER_DAY : 1;
    return (value: number | bigint) => new Date(Number(value) * scale).toISOString().split("T")[0];
  }
  if (DataType.isTimestamp(type)) return (value: bigint) => spellInstant(value, type.unit) + (type.timezone ? "Z" : "");
  if (DataType.isTime(type)) return (value: number | bigint) => spellInstant(BigInt(value), type.unit).split("T")[1];
  if (DataType.isDuration(type))
    return (value: bigint) => `${value < 0 ? "-" : ""}PT${spellScaled(value < 0 ? -value : value, 3 * type.unit)}S`;
  if (hasExtension(field, UUID_EXTENSION))
    return (bytes: Uint8Array) => hex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return isBytesType(type) ? hex : String;
}

/** Values as JSON, null included. */
export function jsonSpeller(field: Field): (value: unknown) => string {
  const spell = presentJsonSpeller(withoutDictionary(field));
  return (value) => (value === null ? "null" : spell(value as never));
}

function presentJsonSpeller(field: Field): Speller {
  const { type } = field;
  if (isListType(type)) {
    const item = jsonSpeller(type.children[0]);
    return (list: unknown[]) => `[${list.map(item).join(",")}]`;
  }
  if (DataType.isMap(type)) {
    const [key, value] = type.children[0].type.children;
    const [spellKey, spellValue] = [textSpeller(key), jsonSpeller(value)];
    const member = (entry: Record<string, never>) =>
      `${JSON.stringify(spellKey(entry[key.name]))}:${spellValue(entry[value.name])}`;
    return (entries: Record<string, never>[]) => `{${entries.map(member).join(",")}}`;
  }
  if (DataType.isStruct(type)) {
    const members = type.children.map((child) => ({ name: child.name, spell: jsonSpeller(child) }));
    return (record: Record<string, unknown>) =>
      `{${members.map(({ name, spell }) => `${JSON.stringify(name)}:${spell(record[name])}`).join(",")}}`;
  }
  // Line breaks in JSON text can only be padding, and JSON Lines has no room for them.
  if (isTextType(type) && hasExtension(field, JSON_EXTENSION)) return (json: string) => json.replace(/[\r\n]/g, " ");
  if (DataType.isBool(type) || DataType.isUnion(type)) return String;
  const spell = textSpeller(field);
  if (!isNumberType(type)) return (value) => JSON.stringify(spell(value));
  // JSON has no NaN, and no infinity but a number too large for any double.
  return (value) => {
    const text = spell(value);
    return text === "NaN" ? "null" : text.replace("Infinity", "1e999");
  };
}

/** A whole float keeps its ".0", so that the column is read back as floats. */
function spellDouble(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** With the fewest digits that give the same 32-bit float. */
function spellSingle(value: number): string {
  for (let digits = 6; digits <= 9 && value !== 0; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return spellDouble(shorter);
  }
  return spellDouble(value);
}

function spellScaled(value: bigint, scale: number): string {
  if (scale <= 0) return String(value * 10n ** BigInt(-scale));
  const digits = String(value < 0 ? -value : value).padStart(scale + 1, "0");
  return `${value < 0 ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Arrow numbers its units from seconds, each a thousandth of the last. */
function spellInstant(value: bigint, unit: number): string {
  const perSecond = 1000n ** BigInt(unit);
  const fraction = ((value % perSecond) + perSecond) % perSecond;
  const whole = new Date(Number((value - fraction) / perSecond) * 1000).toISOString().slice(0, -5);
  return unit === 0 ? whole : `${whole}.${String(fraction).padStart(3 * unit, "0")}`;
}

function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

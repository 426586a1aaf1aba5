/** Changes a value that is not null between Parquet's physical form and Arrow's stored one. */
export type Convert = (value: never) => unknown;

export const ARROW_SCHEMA_KEY = "ARROW:schema";

export function apply(convert: Convert | undefined, value: unknown): unknown {
  return convert && value !== null && value !== undefined ? convert(value as never) : value;
}

export function eachItem(convert: Convert | undefined): Convert | undefined {
  return convert && ((list: unknown[]) => list.map((item) => apply(convert, item)));
}

export function eachMember(members: readonly (readonly [name: string, convert?: Convert])[]): Convert {
  return (group: Record<string, unknown>) =>
    Object.fromEntries(members.map(([name, convert]) => [name, apply(convert, group[name])]));
}

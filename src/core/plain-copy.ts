/** A deep copy of arrays and plain objects, in which a Float64Array becomes an array. jsdom has no structuredClone. */
export function plainCopy(value: unknown): unknown {
  if (value instanceof Float64Array) return Array.from(value);
  if (Array.isArray(value)) return value.map(plainCopy);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, plainCopy(entry)]));
}

import * as arrow from "apache-arrow";
import { DataType, TimeUnit } from "apache-arrow";
import type { SchemaElement } from "hyparquet";
import type { Convert } from "./convert.js";

const UNITS = { MILLIS: TimeUnit.MILLISECOND, MICROS: TimeUnit.MICROSECOND, NANOS: TimeUnit.NANOSECOND };

/** The Arrow type of a Parquet primitive whose logical type is `kind`. */
export function planLeaf(element: SchemaElement, kind: string | undefined, original?: DataType): [DataType, Convert?] {
  const { type, logical_type: logical, converted_type: converted = "" } = element;
  const unit = UNITS[logical && "unit" in logical ? logical.unit : converted.endsWith("MILLIS") ? "MILLIS" : "MICROS"];
  switch (kind) {
    case "NULL":
      return [new arrow.Null()];
    case "STRING":
    case "UTF8":
    case "ENUM":
    case "JSON":
      return [new arrow.Utf8()];
    case "DATE":
      return [new arrow.DateDay()];
    case "FLOAT16":
      return [new arrow.Float16(), (bytes: Uint8Array) => bytes[0] | (bytes[1] << 8)];
    case "DECIMAL": {
      const { scale = 0, precision = 38 } = logical?.type === "DECIMAL" ? logical : element;
      return [new arrow.Decimal(scale, precision, precision > 38 ? 256 : 128), unscaled];
    }
    case "TIME":
    case "TIME_MILLIS":
    case "TIME_MICROS":
      return [new arrow.Time(unit, type === "INT32" ? 32 : 64)];
    case "TIMESTAMP":
    case "TIMESTAMP_MILLIS":
    case "TIMESTAMP_MICROS": {
      const isLocal = logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC;
      const zone = (DataType.isTimestamp(original) && original.timezone) || "UTC";
      return [new arrow.Timestamp(unit, isLocal ? null : zone)];
    }
  }
  switch (type) {
    case "BOOLEAN":
      return [new arrow.Bool()];
    case "FLOAT":
      return [new arrow.Float32()];
    case "DOUBLE":
      return [new arrow.Float64()];
    case "INT32":
    case "INT64": {
      if (DataType.isDuration(original)) return [original];
      const bits = logical?.type === "INTEGER" ? logical.bitWidth : Number(/\d+/.exec(converted || type)?.[0]);
      const isSigned = logical?.type === "INTEGER" ? logical.isSigned : !converted.startsWith("UINT");
      return [new arrow.Int(isSigned, bits as 8 | 16 | 32 | 64)];
    }
    case "INT96":
      // Spark's dates run to the year 9999, which nanoseconds in 64 bits cannot reach.
      if (DataType.isTimestamp(original) && original.unit === TimeUnit.NANOSECOND) return [original];
      return [new arrow.TimestampMicrosecond(), (nanoseconds: bigint) => nanoseconds / 1000n];
    case "FIXED_LEN_BYTE_ARRAY":
      return [new arrow.FixedSizeBinary(element.type_length ?? 0)];
    default:
      return [new arrow.Binary()];
  }
}

function unscaled(value: number | bigint | Uint8Array): bigint {
  if (typeof value !== "object") return BigInt(value);
  return BigInt.asIntN(
    value.length * 8,
    value.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
  );
}

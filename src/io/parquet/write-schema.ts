import { DataType, DateUnit, type Field, Precision, TimeUnit } from "apache-arrow";
import type { ParquetWriter } from "hyparquet-writer";
import { onlyInArrow } from "../columns/stored-values.js";
import { isBytesType, isListType, isTextType, withoutDictionary } from "../columns/types.js";
import { hasExtension, JSON_EXTENSION, PARQUET_ANNOTATION, UUID_EXTENSION } from "../metadata.js";
import { type Convert, eachItem, eachMember } from "./convert.js";

const MILLISECONDS_PER_DAY = 86_400_000;
/** By Arrow's `TimeUnit`. Parquet has no seconds. */
const UNITS = ["MILLIS", "MILLIS", "MICROS", "NANOS"] as const;

export type SchemaElement = ParquetWriter["schema"][number];
type Primitive = Omit<SchemaElement, "name">;

/** How one Arrow column becomes a Parquet column. */
export interface ColumnLayout {
  elements: SchemaElement[];
  convert?: Convert;
}

export function layOutColumn(source: Field, name = source.name, required = false): ColumnLayout {
  const field = withoutDictionary(source);
  const { type } = field;
  const self = { name, repetition_type: required ? "REQUIRED" : "OPTIONAL" } as const;
  const annotation: Primitive = JSON.parse(field.metadata.get(PARQUET_ANNOTATION) ?? "{}");

  if (isListType(type)) {
    const item = layOutColumn(type.children[0], "element");
    return { elements: [...wrapper(self, "LIST", "list", 1), ...item.elements], convert: eachItem(item.convert) };
  }
  if (DataType.isMap(type)) {
    const [keyField, valueField] = type.children[0].type.children;
    const key = layOutColumn(keyField, "key", true);
    const value = layOutColumn(valueField, "value");
    const convert = eachMember([
      [keyField.name, key.convert],
      [valueField.name, value.convert],
    ]);
    const entry = (stored: never) => {
      const members = convert(stored) as Record<string, unknown>;
      return { key: members[keyField.name], value: members[valueField.name] };
    };
    return {
      elements: [...wrapper(self, "MAP", "key_value", 2), ...key.elements, ...value.elements],
      convert: eachItem(entry),
    };
  }
  if (DataType.isStruct(type) && type.children.length > 0) {
    const members = type.children.map((child) => layOutColumn(child));
    return {
      elements: [
        { ...self, ...annotation, num_children: members.length },
        ...members.flatMap((member) => member.elements),
      ],
      convert: eachMember(members.map((member, i) => [type.children[i].name, member.convert])),
    };
  }
  const [primitive, convert] = layOutPrimitive(field);
  return { elements: [{ ...self, ...primitive, ...annotation }], convert };
}

function wrapper(self: SchemaElement, kind: "LIST" | "MAP", name: string, members: number): SchemaElement[] {
  return [
    { ...self, converted_type: kind, logical_type: { type: kind }, num_children: 1 },
    { name, repetition_type: "REPEATED", num_children: members },
  ];
}

function layOutPrimitive(field: Field): [Primitive, Convert?] {
  const { type } = field;
  if (DataType.isNull(type)) return [{ type: "INT32", logical_type: { type: "NULL" } }];
  if (DataType.isBool(type)) return [{ type: "BOOLEAN" }];
  if (DataType.isDuration(type)) return [{ type: "INT64" }];
  if (DataType.isInt(type)) {
    // The older annotation, because the writer spells the newer one in a way that pyarrow rejects.
    const converted_type = `${type.isSigned ? "INT" : "UINT"}_${type.bitWidth}` as const;
    if (type.bitWidth < 64) return [{ type: "INT32", converted_type }, (value: number) => value | 0];
    return [{ type: "INT64", converted_type }, type.isSigned ? undefined : (value: bigint) => BigInt.asIntN(64, value)];
  }
  if (DataType.isFloat(type)) {
    if (type.precision !== Precision.HALF) return [{ type: type.precision === Precision.SINGLE ? "FLOAT" : "DOUBLE" }];
    return [{ ...fixedBytes(2), logical_type: { type: "FLOAT16" } }, (bits: number) => Uint8Array.of(bits, bits >> 8)];
  }
  if (DataType.isDecimal(type)) {
    const { precision, scale } = type;
    const length = Math.ceil((precision * Math.LN10 * Math.LOG2E + 1) / 8);
    const bigEndian = (value: bigint) =>
      Uint8Array.from({ length }, (_, i) => Number((value >> BigInt(8 * (length - 1 - i))) & 0xffn));
    const logical_type = { type: "DECIMAL", precision, scale } as const;
    return [{ ...fixedBytes(length), converted_type: "DECIMAL", precision, scale, logical_type }, bigEndian];
  }
  if (DataType.isDate(type)) {
    const toDays = (milliseconds: bigint) => Math.floor(Number(milliseconds) / MILLISECONDS_PER_DAY);
    return [
      { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
      type.unit === DateUnit.DAY ? undefined : toDays,
    ];
  }
  if (DataType.isTime(type)) {
    const logical_type = { type: "TIME", isAdjustedToUTC: false, unit: UNITS[type.unit] } as const;
    const convert = type.unit === TimeUnit.SECOND ? (seconds: number) => seconds * 1000 : undefined;
    return [{ type: type.bitWidth === 32 ? "INT32" : "INT64", logical_type }, convert];
  }
  if (DataType.isTimestamp(type)) {
    const logical_type = {
      type: "TIMESTAMP",
      isAdjustedToUTC: Boolean(type.timezone),
      unit: UNITS[type.unit],
    } as const;
    return [
      { type: "INT64", logical_type },
      type.unit === TimeUnit.SECOND ? (seconds: bigint) => seconds * 1000n : undefined,
    ];
  }
  if (isTextType(type)) {
    if (hasExtension(field, JSON_EXTENSION))
      return [{ type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } }];
    return [{ type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } }];
  }
  if (DataType.isFixedSizeBinary(type)) {
    return [
      {
        ...fixedBytes(type.byteWidth),
        logical_type: hasExtension(field, UUID_EXTENSION) ? { type: "UUID" } : undefined,
      },
    ];
  }
  if (isBytesType(type)) return [{ type: "BYTE_ARRAY" }];
  throw onlyInArrow(type);
}

function fixedBytes(length: number): Primitive {
  return { type: "FIXED_LEN_BYTE_ARRAY", type_length: length };
}

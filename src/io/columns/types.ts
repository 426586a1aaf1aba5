import { type Data, DataType, Field, makeData, RecordBatch, type Schema, Struct } from "apache-arrow";

export function isNumberType(type: DataType): boolean {
  return DataType.isInt(type) || DataType.isFloat(type) || DataType.isDecimal(type);
}

export function isListType(type: DataType): boolean {
  return DataType.isList(type) || DataType.isLargeList(type) || DataType.isFixedSizeList(type);
}

export function isTextType(type: DataType): boolean {
  return DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type);
}

export function isBytesType(type: DataType): boolean {
  return (
    DataType.isBinary(type) ||
    DataType.isLargeBinary(type) ||
    DataType.isBinaryView(type) ||
    DataType.isFixedSizeBinary(type)
  );
}

/** The field as its values see it: a dictionary is only a way to store them. */
export function withoutDictionary(field: Field): Field {
  return DataType.isDictionary(field.type) ? new Field(field.name, field.type.dictionary, true, field.metadata) : field;
}

export function batchOf(schema: Schema, length: number, children: Data[]): RecordBatch {
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length, nullCount: 0, children }));
}

/** The name of a column that the file does not name. */
export function defaultName(position: number): string {
  return `column_${position + 1}`;
}

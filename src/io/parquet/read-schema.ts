import * as arrow from "apache-arrow";
import { DataType, Field } from "apache-arrow";
import type { SchemaElement, SchemaTree } from "hyparquet";
import { EXTENSION, JSON_EXTENSION, PARQUET_ANNOTATION, UUID_EXTENSION } from "../metadata.js";
import { apply, type Convert, eachItem, eachMember } from "./convert.js";
import { planLeaf } from "./read-types.js";

const OPAQUE = new Set(["BSON", "ENUM", "GEOGRAPHY", "GEOMETRY", "INTERVAL", "VARIANT"]);

/** How one Parquet column becomes an Arrow column. */
export interface ColumnPlan {
  field: Field;
  /** Its schema without logical types, so that the decoder returns physical values and rounds nothing. */
  physical: SchemaElement[];
  /** From a physical value that is not null to a stored one, where they differ. */
  convert?: Convert;
}

/** `original` is the field that an Arrow writer recorded, which knows time zones, durations and list sizes. */
export function planColumn(node: SchemaTree, original?: Field): ColumnPlan {
  const plan = planValue(node, original);
  return node.element.repetition_type === "REPEATED" ? listOf(plan, node.element.name, plan.physical) : plan;
}

function planValue(node: SchemaTree, original: Field | undefined): ColumnPlan {
  const { name, type, type_length, repetition_type, num_children, converted_type, logical_type } = node.element;
  const bare = { name, type, type_length, repetition_type, num_children };
  const kind: string | undefined = logical_type?.type ?? converted_type;
  const metadata = new Map(original?.metadata);
  if (kind === "JSON" || kind === "UUID") metadata.set(EXTENSION, kind === "JSON" ? JSON_EXTENSION : UUID_EXTENSION);
  if (kind && OPAQUE.has(kind)) metadata.set(PARQUET_ANNOTATION, JSON.stringify({ converted_type, logical_type }));
  const fieldOf = (arrowType: DataType) => new Field(name, arrowType, true, metadata);

  if (node.children.length === 0) {
    const [arrowType, convert] = planLeaf(node.element, kind, original?.type);
    return { field: fieldOf(arrowType), physical: [bare], convert };
  }

  const [repeated] = node.children;
  const wraps = node.children.length === 1 && repeated.element.repetition_type === "REPEATED";
  if (wraps && kind === "LIST" && repeated.children.length === 1 && !/^array$|_tuple$/.test(repeated.element.name)) {
    const item = planColumn(repeated.children[0], original?.type.children?.[0]);
    const list = listOf(item, name, [{ ...bare, converted_type: "LIST" }, repeated.element, ...item.physical]);
    const fixed =
      DataType.isFixedSizeList(original?.type) && new arrow.FixedSizeList(original.type.listSize, item.field);
    return { ...list, field: fieldOf(fixed || list.field.type) };
  }

  const members = node.children.map((child, i) => planColumn(child, original?.type.children?.[i]));
  const physical = [bare, ...members.flatMap((member) => member.physical)];
  if (wraps && (kind === "LIST" || kind?.startsWith("MAP"))) {
    // A map, or a list in the layout of older writers: a group whose only member is the list.
    const [{ field, convert }] = members;
    const unwrap = (group: Record<string, unknown>) => apply(convert, group[field.name]);
    return { field: fieldOf(kind === "LIST" ? field.type : mapOf(field.type)), physical, convert: unwrap };
  }
  const convert = eachMember(members.map((member) => [member.field.name, member.convert]));
  return { field: fieldOf(new arrow.Struct(members.map((member) => member.field))), physical, convert };
}

function listOf({ field, convert }: ColumnPlan, name: string, physical: SchemaElement[]): ColumnPlan {
  return {
    field: new Field(name, new arrow.List(field), true),
    physical,
    convert: eachItem(convert),
  };
}

function mapOf(entries: DataType): DataType {
  const [key, value] = entries.children[0].type.children;
  if (!value) return entries;
  return new arrow.Map_(new Field("entries", new arrow.Struct([key.clone({ nullable: false }), value]), false));
}

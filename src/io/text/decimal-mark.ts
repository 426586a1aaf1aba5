// Whether "1.234" is a fraction or a number of thousands. A wrong guess is 1,000 times off, so none is made in silence.
import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import type { DecimalMark } from "../options.js";
import { isCurrency } from "./amounts.js";
import { parseNumber } from "./numbers.js";
import type { Profile } from "./profile.js";
import { asTextHint, type Column, cellError, quoteCell, type TextFile } from "./text-file.js";

const MARKS = [".", ","] as const;
/** Currencies whose countries write a decimal point. */
const POINT_CURRENCY = /^((US)?\$|[£¥₹])$/;

const opposite = (mark: DecimalMark): DecimalMark => (mark === "." ? "," : ".");

/** The decimal marks that some cell of the file shows beyond doubt. */
export function marksShown({ numeric }: TextFile): DecimalMark[] {
  return MARKS.filter((mark) => numeric.some(({ only }) => only[mark].count > 0));
}

function ownMark({ only }: Profile): DecimalMark | undefined {
  return only[","].count > only["."].count ? "," : only["."].count > 0 ? "." : undefined;
}

/** The character in those of a column's cells that read either way. */
function doubtfulCharacter({ ambiguous }: Profile): DecimalMark | undefined {
  return MARKS.findLast((mark) => ambiguous[mark].count > 0);
}

/** Undefined if the mark is in doubt in a column that nobody has a use for. */
export function chooseMark(file: TextFile, column: Column): DecimalMark | undefined {
  const { name, profile, interest } = column;
  const mark = givenMark(file, column) ?? ownMark(profile) ?? markFromContext(file, column);
  if (mark && profile.only[opposite(mark)].count === 0) return mark;
  if (interest === "other") return undefined;
  if (mark) {
    const reason = `is not a number where ${show(mark)} is the decimal mark`;
    throw cellError(file, name, profile.only[opposite(mark)], reason, [asTextHint(file, name)]);
  }
  const doubt = profile.ambiguous[doubtfulCharacter(profile) ?? "."];
  throw cellError(file, name, doubt, "may be a fraction or a number of thousands", [
    { option: "decimal", value: ".", when: "if the decimal mark is a point" },
    { option: "decimal", value: ",", when: "if it is a comma" },
  ]);
}

/** Where the option is needed to settle one column, it does not overrule another that plainly has the other mark. */
function givenMark({ input, numeric }: TextFile, { name, profile }: Column): DecimalMark | undefined {
  const { decimal } = input.options;
  if (!decimal || profile.only[decimal].count > 0 || !ownMark(profile)) return decimal;
  if (!numeric.some((other) => !ownMark(other) && doubtfulCharacter(other))) return decimal;
  const own = opposite(decimal);
  input.warn(say`${quoteCell(name, profile.only[own])} has ${show(own)} for its decimal mark, and was read so.`);
  return own;
}

/** For a column whose own cells do not show the mark. Undefined if the rest of the file does not either. */
function markFromContext(file: TextFile, { name, profile, interest }: Column): DecimalMark | undefined {
  const character = doubtfulCharacter(profile);
  if (!character) return ".";
  const other = opposite(character);
  if (profile.ambiguous[other].count > 0) return undefined;
  const unit = profile.amounts.unit ?? "";
  if (character === "," && POINT_CURRENCY.test(unit)) return ".";

  function assume(mark: DecimalMark, doubt = profile.ambiguous[character as DecimalMark]): DecimalMark {
    if (interest === "other") return mark;
    const [chosen, rejected] = [mark, opposite(mark)].map((choice) => parseNumber(String(doubt.cell), choice));
    const advice = say`Use ${mention.suggestion({ decimal: opposite(mark) })} if it is ${rejected}.`;
    file.input.warn(say`${quoteCell(name, doubt)} was read as ${chosen}. ${advice}`);
    return mark;
  }

  const { delimiter = "," } = file.source;
  const shown = marksShown(file);
  // Fractions that all have three decimals seldom stand among whole numbers, or for money. Thousands do.
  const suggestsThousands = profile.neutral.count > 0 || isCurrency(unit);
  if (!shown.includes(other)) {
    if (!shown.includes(character) && (character === "," || delimiter === ";")) return undefined;
    return suggestsThousands ? assume(character) : character;
  }
  // Another column has the other mark. But columns come from different sources, as coordinates among prices do.
  const groupsElsewhere = file.numeric.some(({ only, hasThousands }) => hasThousands && only[other].count > 0);
  const isUsualGrouping = character === "," && delimiter !== ";";
  if (!shown.includes(character) && (suggestsThousands || groupsElsewhere || isUsualGrouping)) return assume(other);
  return character === "." && (delimiter === "," || shown.includes(".")) ? assume(".") : undefined;
}

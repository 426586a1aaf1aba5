import { Random } from "../shared/random.js";

const ROWS = 1200;
const REGIONS = ["North", "East", "South", "West"];
/** Typical age, visits, basket and distance. */
const HABITS = [
  [26, 14, 18, 2],
  [41, 4, 120, 11],
  [67, 11, 34, 3],
  [36, 2, 30, 22],
];

/** A made-up table of shoppers with four habits. */
export function exampleFile(): File {
  const random = new Random(3);
  const lines = Array.from({ length: ROWS }, (_, row) => {
    const [age, visits, basket, distance] = HABITS[random.below(HABITS.length)];
    return [
      1001 + row,
      REGIONS[random.below(REGIONS.length)],
      Math.round(age + 4.5 * random.normal()),
      Math.round(random.gamma(3 * visits) / 3),
      (6 * random.gamma(basket / 6) * 0.6 + 0.4 * basket).toFixed(2),
      (random.gamma(2 * distance) / 2).toFixed(1),
    ].join();
  });
  return new File([["customer_id,region,age,visits,basket,distance_km", ...lines, ""].join("\n")], "shoppers.csv");
}

import { singleAt } from "./common";

/**
 * The value at `rank`, from 0, of `count` f32 values in ascending order: Hoare's selection, with no branch on a value.
 * `smaller` and `larger` are scratch, as long as the list, which may itself be one of them.
 */
export function valueAtRank(values: usize, count: usize, rank: usize, smaller: usize, larger: usize): f32 {
  while (true) {
    const pivot = singleAt(values, count / 2);
    let below: usize = 0;
    let above: usize = 0;
    for (let index: usize = 0; index < count; index++) {
      const value = singleAt(values, index);
      store<f32>(smaller + below * 4, value);
      store<f32>(larger + above * 4, value);
      below += <usize>(value < pivot);
      above += <usize>(value > pivot);
    }
    if (rank < below) {
      values = smaller;
      count = below;
    } else if (rank >= count - above) {
      values = larger;
      rank -= count - above;
      count = above;
    } else return pivot;
  }
}

/** Sorts `count` u32 items with their f64 keys, by key and then by item: Shell's sort, since most lists are short. */
export function sortByKey(keys: usize, items: usize, count: usize): void {
  let gap: usize = 1;
  while (gap * 9 < count) gap = gap * 3 + 1;
  for (; gap > 0; gap /= 3) {
    for (let next = gap; next < count; next++) {
      const key = load<f64>(keys + next * 8);
      const item = load<u32>(items + next * 4);
      let at = next;
      for (; at >= gap; at -= gap) {
        const earlierKey = load<f64>(keys + (at - gap) * 8);
        const earlierItem = load<u32>(items + (at - gap) * 4);
        if (earlierKey < key || (earlierKey === key && earlierItem < item)) break;
        store<f64>(keys + at * 8, earlierKey);
        store<u32>(items + at * 4, earlierItem);
      }
      store<f64>(keys + at * 8, key);
      store<u32>(items + at * 4, item);
    }
  }
}

/** The list without the item if it holds it, and else with it. */
export const toggled = <Item>(list: Item[], item: Item): Item[] =>
  list.includes(item) ? list.filter((other) => other !== item) : [...list, item];

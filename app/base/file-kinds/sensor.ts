/** Takes the beginning of a file. Devicetree bindings say `compatible` too, but with a string. */
export const looksLikeSensor = (head: string): boolean =>
  /^["']?compatible["']? *:\s*(?:#.*\s*)*\{?\s*["']?(?:org|part)["']? *:/m.test(head);

const MAX_SEARCH_WORDS = 12;

/** In lower case, as the store's `folded()` gives a text. */
export function searchWords(search: string): string[] {
  return search.toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_SEARCH_WORDS);
}

import type { TokenSource } from '../../firmware/tokens/database.ts';
import { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { TokenScanner } from '../../firmware/tokens/token-scanner.ts';
import { PrefixCache } from './prefix-cache.ts';
import { Templates } from './templates.ts';

/** What rows are decoded with. It remembers lookups: make a new one when the tokens change. */
export class LogDecoder {
  readonly detokenizer: Detokenizer;
  readonly templates: Templates;
  readonly prefixes: PrefixCache;
  readonly scanner = new TokenScanner('$');

  constructor(tokens: TokenSource) {
    this.detokenizer = new Detokenizer(tokens);
    this.templates = new Templates(tokens);
    this.prefixes = new PrefixCache(this.templates.standIns);
  }
}

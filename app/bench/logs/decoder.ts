import type { TokenSource } from '../../firmware/tokens/database.ts';
import { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { TokenScanner } from '../../firmware/tokens/token-scanner.ts';

/** What rows are decoded with. It remembers lookups: make a new one when the tokens change. */
export class LogDecoder {
  readonly detokenizer: Detokenizer;
  readonly scanner = new TokenScanner('$');

  constructor(readonly tokens: TokenSource) {
    this.detokenizer = new Detokenizer(tokens);
  }
}

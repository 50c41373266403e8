import type { Firmware } from './firmware.ts';
import type { Catalogue } from './match.ts';
import type { TokenSource } from './tokens/database.ts';
import { Detokenizer } from './tokens/detokenizer.ts';

/** Everything but the snapshot that an analysis may use. */
export class Knowledge {
  private readonly decoders = new WeakMap<
    object,
    { tokens: TokenSource; detokenizer: Detokenizer }
  >();

  /** @param contextLayout Overrides the layout of saved contexts for every build. */
  constructor(
    readonly catalogue: Catalogue,
    private readonly tokens: TokenSource,
    readonly contextLayout?: string,
  ) {}

  /** A build's own tokens come first: they cannot collide with another build's. */
  decoderFor(firmware: Firmware | null): { tokens: TokenSource; detokenizer: Detokenizer } {
    const known = this.decoders.get(firmware ?? this);
    if (known) return known;
    const tokens: TokenSource = {
      lookup: (token) => {
        const own = firmware?.tokens().lookup(token) ?? [];
        return own.length > 0 ? own : this.tokens.lookup(token);
      },
    };
    const decoder = { tokens, detokenizer: new Detokenizer(tokens) };
    this.decoders.set(firmware ?? this, decoder);
    return decoder;
  }
}

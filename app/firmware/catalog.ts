import type { Firmware } from './firmware.ts';
import type { BuildSources } from './match.ts';
import type { TokenSource } from './tokens/database.ts';
import { Detokenizer } from './tokens/detokenizer.ts';

/** The firmware and the tokens that the analysis of a crash may use. */
export class FirmwareCatalog {
  private readonly decoders = new WeakMap<
    object,
    { tokens: TokenSource; detokenizer: Detokenizer }
  >();

  /** @param contextLayout Overrides the layout of saved contexts for every build. */
  constructor(
    readonly sources: BuildSources,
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

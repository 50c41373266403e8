/** The headings that GNU ld, gold and lld can begin a map with. ld translates all but `*default*`. */
const MAP_HEADING =
  /^(Archive member included|Memory Configuration\s+Name +Origin|Discarded input sections|Allocating common symbols|Linker script and memory map|\*default\* +0x| *(VMA +LMA|Address) +Size +Align +Out)/m;
/** armlink names itself on the first line, and IAR's linker in a banner. */
const VENDOR_HEADING =
  /^(Component: .{0,80} Tool: armlink|ARM Linker, |Memory Map of the image|# +IAR ELF Linker V|\*\*\* PLACEMENT SUMMARY)/m;
const SCRIPT_COMMAND = /^\s*(MEMORY|SECTIONS)\s*\{/m;

/** These checks need only the beginning of a file. */
export const looksLikeLinkerMap = (head: string): boolean =>
  MAP_HEADING.test(head) || VENDOR_HEADING.test(head);
export const looksLikeLinkerScript = (head: string): boolean => SCRIPT_COMMAND.test(head);

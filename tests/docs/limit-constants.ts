// The constants behind docs/limits.md. `file:NAME` tells apart those that several files declare.

/** By the first cell of a row: an expression for each number in the row, in its order. */
export const ROWS = {
  // Crashes
  'A snapshot': 'MAX_SNAPSHOT_BYTES',
  'Its fields; its nesting': 'MAX_FIELDS, MAX_MESSAGE_DEPTH',
  'Its threads; related snapshots; records of any other kind':
    'MAX_THREAD_RECORDS, MAX_RELATED_SNAPSHOTS, MAX_OTHER_RECORDS',
  'Threads unwound in one core; memory regions read for that': 'MAX_THREADS, MAX_THREADS',
  'Frames in a backtrace': 'MAX_FRAMES',
  'A scan of a stack': 'MAX_SCANNED_WORDS, stack-scan:MAX_GUESSES',
  'Instructions analysed for a frame with no unwind table': 'MAX_INSTRUCTIONS',
  'Functions that a call reaches by tail calls': 'program:MAX_TAIL_CALLS',
  'Code searched for a constant': 'MAX_INDEXED_BYTES',
  'States that an unwind table remembers at once': 'MAX_REMEMBERED_STATES',
  'A source file': 'MAX_SOURCE_BYTES, source-files:MAX_LINE_LENGTH',
  'Logs compared': 'MAX_COMPARED_LOGS',
  'Frames aligned in a comparison': 'MAX_ALIGNED',
  'Words of a search': 'MAX_SEARCH_WORDS',
  'Versions, devices, tags and call paths listed': 'group-queries:MAX_TALLIES',
  'Changes to groups, notes and crashes that can be undone': 'MAX_UNDO_STEPS',
  'Damaged places reported of a snapshot; of a trace':
    'message-decoder:MAX_DAMAGE_REPORTS, read-trace:MAX_DAMAGE_REPORTS',
  '`.proto` files': 'MAX_PROTO_FILES, MAX_PROTO_BYTES, MAX_STORED_CHARACTERS',
  'Project fields of one core': 'MAX_DATA_VALUES, MAX_DATA_DEPTH',
  'An unknown field': 'field-decoder:MAX_GUESSED_BYTES',
  'A trace': 'MAX_TRACE_BYTES',
  'Its events': 'MAX_TRACE_EVENTS',
  'A pause in it; its tick rate': 'MAX_DELTA, MAX_TICKS_PER_SECOND',
  'Searching it for a known record': 'MAX_SEARCHED_BYTES',
  'Overlapping slices of a track': 'MAX_LANES',

  // Firmware and symbols
  'A compressed section': 'MAX_SECTION_BYTES, ALWAYS_UNPACKED_BYTES, MAX_UNPACKING_RATIO',
  zstd: 'zstd:MAX_WINDOW_BYTES, SPARE_MILLISECONDS, MAX_MILLISECONDS_PER_MIB',
  'Entries in a unit; attributes of an entry': 'MAX_UNIT_ENTRIES, MAX_ATTRIBUTES',
  "Rows in a unit's line table": 'MAX_LINE_ROWS',
  'Times that records may reread their section': 'MAX_SECTION_PASSES',
  'Unreadable unit headers': 'MAX_DAMAGED_HEADERS',
  'Declarations behind an entry': 'MAX_DECLARATION_LINKS',
  'Inlined frames at an address; scopes in a name': 'MAX_INLINE_DEPTH, MAX_SCOPES',
  'A name': 'names:MAX_NAME_LENGTH',
  'Nesting of brackets in a name': 'MAX_NAME_DEPTH',
  "The demangler's memory": 'MAX_DEMANGLER_PAGES * 2 ** 16',
  'Warnings about a file': 'sections:MAX_PROBLEMS',

  // Variables
  'Variables of a frame': 'MAX_FRAME_VARIABLES',
  Globals: 'MAX_GLOBALS, MAX_REPORTED_GLOBALS',
  'A string; a linked list': 'MAX_STRING_BYTES, MAX_LIST_ITEMS',
  'Parts in a report':
    'MAX_REPORTED_CHILDREN, MAX_PARTS_PER_VARIABLE, MAX_PARTS_PER_CORE, MAX_REPORTED_DEPTH',
  'Levels that the window opens': 'MAX_OPEN_DEPTH',
  'Nesting of typedefs and arrays; of blocks': 'MAX_TYPE_DEPTH, MAX_BLOCK_DEPTH',
  'Steps of a DWARF expression': 'expression:MAX_STEPS',
  'Bits of its operands': 'MAX_OPERAND_BITS',
  "Entries behind a type's name": 'MAX_NAME_PARTS',
  'Bases and anonymous members searched for a name': 'MAX_SEARCHED_PARTS',
  'Other values that one is computed from': 'MAX_DEPENDENCIES, call-sites:MAX_TAIL_CALLS',

  // Memory and core files
  'A stack; one range of `--memory`': 'MAX_STACK_BYTES, MAX_DUMP_BYTES',
  'Return addresses searched for guesses': 'MAX_FRAMES',
  'Lines on each side of the marked instruction': 'MAX_LINES_AROUND',
  "Instructions searched for a pointer's source": 'MAX_STEPS_BACK',
  'Separate pieces of memory in a core file': 'elf-core:MAX_SEGMENTS - 1',
  'A section filled with `0xdeadbeef`': 'MAX_FILLED_BYTES',

  // Tokens and bytes
  'A CSV or JSON database': 'MAX_TEXT_DATABASE_BYTES',
  'Problems listed for one source': 'MAX_LISTED_PROBLEMS',
  'A token in text': 'MAX_TOKEN_TEXT_BYTES',
  'Tokens inside tokens': 'MAX_PASSES',
  "A width, or a number's precision": 'MAX_FIELD_BYTES',
  'The text of one message': 'printer:MAX_MESSAGE_BYTES',
  'Growth of one text by its tokens': 'MAX_GROWTH_BYTES',
  'Growth of a piece of a stream': 'FREE_EXPANSION_BYTES, MAX_EXPANSION',
  'A pattern of a filter or a replacement': 'MAX_PATTERN_CHARACTERS',
  'Specifiers tried for one guess': 'MAX_TRIED_SPECIFIERS',
  'Bytes to inspect; their text; a line of a hex dump':
    'MAX_INSPECTED_BYTES, MAX_WRITTEN_CHARACTERS, MAX_LINE_CHARACTERS',
  'Values listed of a run': 'MAX_SEQUENCE_VALUES',
  'A value to encode': 'inspect:MAX_VALUE_CHARACTERS',
  'Nesting of raw protobuf': 'MAX_PROTOBUF_DEPTH',

  // Logs
  'A line': 'MAX_LINE_UNITS',
  'A decoded message on screen': 'explain:MAX_SHOWN_CHARACTERS',
  'Doubtful tokens explained in a row; candidates of each': 'MAX_DOUBTS, MAX_CANDIDATES',
  'Characters searched for time, level and module': 'MAX_PREFIX_CHARACTERS',
  'A message whose numbers can be plotted': 'MAX_SHAPE_CHARACTERS',
  'Open logs; rotated files kept in a log': 'MAX_OPEN_LOGS, MAX_ROTATED_FILES',
  'Stacked filters, of 1,000 characters each; their terms':
    'MAX_FILTER_CHARACTERS, MAX_FILTERS, MAX_TERMS',
  'A regex on one block of 256 KiB': 'text-blocks:BLOCK_BYTES, MAX_BLOCK_MS',
  'Bytes compared to notice a rewrite of equal size': 'MAX_HASHED_BYTES, read-part:END_BYTES',
  'Bookmarks stored for all text logs': 'MAX_STORED_BOOKMARKS',
  'Bookmarks in a log': 'MAX_BOOKMARKS',
  'A plot': 'MAX_SERIES, MAX_PLOT_POINTS',
  'Exact times in histogram and plot': 'EXACT_ROWS, SPARSE_STRIDE',

  // Devices and buses
  'Connected devices': 'MAX_DEVICES',
  'A frame on the wire, or a line': 'splitter:MAX_PIECE_BYTES',
  "A packet to a device; a transfer's chunk in it": 'MAX_PACKET_BYTES, MAX_CHUNK_BYTES',
  'A transfer':
    'MAX_TRANSFER_BYTES, CHUNK_TIMEOUT_MS, MAX_RETRIES_IN_A_ROW, transfer:MAX_RETRIES, MAX_FRUITLESS_CHUNKS',
  'A list of threads, metrics or files': 'MAX_LIST_MESSAGES, MAX_LIST_ATTEMPTS',
  'Answers shown of a streaming call':
    'Rpc:MAX_ANSWERS, MAX_ANSWERS_PER_BATCH * 1000 / form-calls:BATCH_MS',
  'A call from the window': 'MAX_REQUESTS, MAX_REQUEST_CHARACTERS, MAX_CALL_TIMEOUT_MS',
  'Text sent to a device at once': 'MAX_TEXT_BYTES',
  'Requests for logs to a device that only prints text': 'MAX_BLIND_REQUESTS',
  'Checks for crashes after a device prints text':
    'MIN_MS_BETWEEN_TEXT_CHECKS, MIN_MS_BETWEEN_TEXT_CHECKS_IF_HELD',
  'Samples in a plot': 'plot-history:MAX_SAMPLES',
  'Recordings kept': 'DEFAULT_KEEP_MEGABYTES * 2 ** 20, MAX_SEGMENT_BYTES',
  "A record of a capture; a note of Snout's in it":
    'MAX_PAYLOAD_BYTES, recorder:MAX_NOTE_CHARACTERS',
  'A file on the simulated board; its waiting log entries': 'MAX_FILE_BYTES, MAX_WAITING_ENTRIES',
  'An I2C transfer':
    'MAX_I2C_MESSAGES, MAX_I2C_MESSAGE_BYTES, MAX_VALUE_BYTES, smbus:MAX_BLOCK_BYTES',
  'An SPI transfer': 'MAX_SPI_SEGMENTS, MAX_SPI_WORD_BITS, MAX_SPI_SPEED_HZ',
  "A register's address": 'MAX_REGISTER_ADDRESS_BYTES',
  'Timeouts in a row during a scan': 'MAX_TIMEOUTS_IN_A_ROW',
  "Data from a file or stdin; a bus's timeout in the window": 'MAX_INPUT_BYTES, MAX_BUS_TIMEOUT_MS',

  // Registers and sensors
  'An SVD file; the map once expanded': 'MAX_SVD_BYTES, MAX_EXPANDED_BYTES, MAX_EXPANSION_STEPS',
  'Nesting of XML; the name of a tag': 'MAX_XML_DEPTH, MAX_TAG_CHARACTERS',
  'Tags that are never closed': 'MAX_UNCLOSED_VALUES',
  'A name in an SVD; a number': 'MAX_NAME_CHARACTERS, MAX_NUMBER_CHARACTERS',
  'Elements in an array; nested clusters; steps of derivation':
    'MAX_DIM, MAX_CLUSTER_DEPTH, MAX_DERIVATION_DEPTH',
  'Bits in a register; fields in it': 'MAX_REGISTER_BITS, MAX_FIELDS_IN_REGISTER',
  'Faults listed for an SVD; for a YAML file that is refused; for a script':
    'problems:MAX_PROBLEMS, MAX_LISTED_FAULTS, MAX_FAULTS_SHOWN',
  'Any YAML file': 'MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES',
  'A YAML map': 'MAX_CHIP_REGISTERS, MAX_PAGE, MAX_DUMMY_BYTES, MAX_SPI_SPEED_HZ',
  'Entries of an overrides file; `deps` of a sensor': 'MAX_OVERRIDES, MAX_DEPS',
  'Fields that one reading is joined from': 'MAX_PARTS',
  'A typed value': 'parse-value:MAX_VALUE_CHARACTERS',
  'Planned writes that wait': 'MAX_PENDING_WRITES',
  'A dump': 'MAX_DUMP_CHARACTERS',
  'A script; one delay': 'MAX_SCRIPT_CHARACTERS, MAX_TYPED_SCRIPT_CHARACTERS, script:MAX_DELAY_MS',
  'One block read': 'blocks:MAX_BLOCK_BYTES',
  'Rows in the tree at once; pinned registers': 'registers:MAX_TREE_ROWS, MAX_PINNED',
  'Transactions in the history': 'recording:MAX_HISTORY',
  'Samples in a CSV export': 'MAX_KEPT_SAMPLES',
  'Snapshots searched for registers': 'MAX_SEARCHED_SNAPSHOTS',

  // Flash and sharing
  'A flash image': 'scan:MAX_IMAGE_BYTES',
  'Its magics, stores and entries': 'MAX_MAGICS, MAX_STORES, MAX_ENTRIES',
  'Its damaged entries': 'MAX_REJECTED_BYTES',
  'The search for magics': 'MAX_CANDIDATE_WORDS, MAX_CHECKED_BYTES',
  'Fields of a snapshot that lies outside any store': 'MAX_RAW_FIELDS',
  'An inferred sector size': 'SMALLEST_SECTOR, LARGEST_SECTOR',
  'The search for blobs': 'MAX_TRIES, MAX_EDGES',
  'A blob that no checksum finds': 'locate-blob:MAX_PADDING, MAX_PLACES_FOR_VERSION_1',
  'Older values listed of a key': 'OLDER_IN_TEXT, OLDER_IN_JSON',
  'Copies listed of a write; damage listed of a store':
    'MAX_COPIES_LISTED, MAX_DAMAGE_LISTED, MAX_DAMAGE_PRINTED',
  'Crashes in a bundle; entries': 'MAX_BUNDLE_CRASHES, MAX_BUNDLE_ENTRIES',
  'A bundle unpacked': 'MAX_UNPACKED_BYTES, MAX_SNAPSHOT_BYTES, MAX_ENTRY_BYTES',
  'An entry that is unpacked on trust': 'ALWAYS_TRUSTED_BYTES, MAX_TRUSTED_RATIO',
  'The manifest': 'MAX_MANIFEST_BYTES, MAX_MANIFEST_VALUES',
  "A group's page": 'MAX_FULL_REPORTS, MAX_LISTED_CRASHES, group-html:MAX_TALLIES',

  // Build outputs
  'An image': 'image:MAX_IMAGE_BYTES, MAX_SAVED_IMAGE_BYTES',
  Segments: 'segments:MAX_SEGMENTS',
  'A linker map or script': 'MAX_LAYOUT_FILE_BYTES, MAX_LAYOUT_FILES',
  'A line of a map': 'linker-map:MAX_LINE_LENGTH',
  'In a script':
    'linker-script:MAX_REGIONS, MAX_INCLUDES, MAX_EXPRESSION_TERMS, MAX_DEFINITION_DEPTH',
  'Aliases listed for a symbol': 'MAX_ALIASES',
  'Compilers listed; nested folders in the tree of sizes': 'MAX_COMPILERS, MAX_FOLDER_DEPTH',
  'A blob': 'MAX_BLOB_BYTES',

  // Projects and editors
  'A compilation database': 'MAX_DATABASE_BYTES, MAX_TARGETS',
  'A YAML settings file': 'MAX_DOCUMENTS',
  'Any other settings file': 'MAX_SETTINGS_BYTES, pigweed-json:MAX_DEPTH, MAX_SETTINGS_DEPTH',
  '`.clangd`': 'MAX_CLANGD_BYTES',
  'A build file': 'MAX_HAND_WRITTEN_BYTES, MAX_BUILD_FILE_BYTES, MAX_NESTING',
  'A string or list that Starlark joins; a name in `build.ninja`':
    'MAX_JOINED_LENGTH, gn-tasks:MAX_NAME_LENGTH',
  'Builds of projects in the library': 'DEFAULT_BUILD_LIMIT',
  'Folders searched; source files listed': 'MAX_FOLDERS, MAX_SOURCE_FILES',
  'The search below a folder for a root': 'MAX_LEVELS_BELOW, MAX_FOLDERS_BELOW',
  'Runs kept in the window': 'MAX_KEPT_RUNS, MAX_KEPT_LINES, MAX_KEPT_CHARACTERS',
  'A line of output': 'MAX_OUTPUT_LINE_LENGTH',
  'Rows of the tree; lines in the viewer at a time':
    'file-tree:MAX_TREE_ROWS, open-source:MAX_SHOWN_LINES',
  "Files offered for a source's name": 'MAX_CHOICES',

  // The window and the store
  'An ELF or token database in the store': 'MAX_LIBRARY_FILE_BYTES',
  'A message to `snout serve`; a piece of an upload':
    'server:MAX_MESSAGE_BYTES, MAX_UPLOAD_CHUNK_BYTES',
  'A path; a search, a title or another short text':
    'MAX_PATH_CHARACTERS, MAX_SHORT_TEXT_CHARACTERS',
  'A note': 'triage:MAX_NOTE_CHARACTERS',
  'Paths imported, groups merged or deleted, and crashes split or deleted at once':
    'MAX_IMPORTED_PATHS, MAX_MERGED_GROUPS, MAX_SPLIT_CRASHES',
  'The wait for another program that writes to the store': 'BUSY_TIMEOUT_MS',
};

/** The other constants of app/ and main/ that are called MAX_, by why the page leaves them out. */
export const LEFT_OUT = {
  'It shortens a message, a name or a list of conveniences': `
    MAX_QUOTED_CHARACTERS MAX_NAMES_SHOWN MAX_SHOWN_GUESSES MAX_SHOWN_VALUES bytes-run:MAX_SHOWN_CHARACTERS
    MAX_TALLIES_SHOWN MAX_IGNORED_SHOWN MAX_PROBLEMS_SHOWN MAX_LISTED MAX_LISTED_SECTIONS MAX_COMPLAINTS
    MAX_WORD_LENGTH MAX_PREVIEW_BYTES MAX_PREVIEW_TEXT MAX_PIECES_PER_SECTOR MAX_INLINE_ITEMS
    MAX_INLINE_LENGTH MAX_SUGGESTIONS MAX_COMPLETIONS MAX_NAMES_IN_COMMENT MAX_NAMED_FILES MAX_WARNINGS
    file-name:MAX_NAME_LENGTH MAX_FOLDER_BYTES inventory:MAX_PROBLEMS MAX_REPORTED_FAULTS MAX_STRAY_TOKENS
    MAX_RECENT_FILES MAX_RECENT_PROJECTS MAX_REMEMBERED MAX_SOURCE_NAMES MAX_LOCATING_BYTES
    MAX_JOINED_LINES MAX_PATH_FRAMES`,
  'It sizes a cache, a page or a step of work, and all input is still read': `
    MAX_JOINED_BYTES memoize:MAX_ANSWERS MAX_CACHED_TOKENS MAX_CACHED_VALUES MAX_LOADED_BYTES MAX_PARSED
    MAX_PREFIX_BYTES MAX_WALL_WEIGHT MAX_PLANNED_TOKENS MAX_PLANNED_CHARACTERS MAX_PREPARED_TASKS
    MAX_BLOCK_ROWS MAX_BLOCKS_AHEAD MAX_WORKERS MAX_VIEWERS MAX_WINDOW_ROWS MAX_BINS memory:MAX_WINDOW_BYTES
    MAX_WINDOW_WORDS MAX_FLASH_READ_BYTES MAX_CHILDREN MAX_PLAIN_LENGTH read-database:MAX_PIECE_BYTES
    download:MAX_WINDOW_BYTES MAX_DATA_BYTES MAX_RETRY_MS crash-watch:MAX_RETRIES`,
  'It tunes a guess': `
    MAX_SEARCHED_CALLS MAX_HANDLER_DEPTH MAX_OVERFLOW_BYTES MAX_LEAD_BYTES MAX_OWNER_DEPTH
    MAX_INSTRUCTIONS_TO_EXIT MAX_SHARED_PROLOGUE_INSTRUCTIONS MAX_STRAIGHT_BYTES liveness:MAX_PADDING
    MAX_PADDING_BYTES MAX_TRIED_VALUES MAX_KEPT_DELAY_MS MAX_CLOCK_LEAD_MS MAX_TEXT_LIKE_BYTES
    MAX_MOVES_PER_BYTE find-magics:MAX_SAMPLES MAX_NEIGHBOUR_DISTANCE MAX_SAMPLED_ENTRIES
    MAX_SKIPPED_SECTORS MAX_PLACES_FOR_CRC16 MAX_ERASED_TAIL MAX_BLOB_HINTS MAX_RUINED_SECTORS
    MAX_SECTORS_BETWEEN_FORMATS MAX_MOVED_RUNS MAX_DAMAGED_BYTES`,
  'A format, a processor or the runtime sets it': `
    MAX_SEVEN_BIT_ADDRESS MAX_TEN_BIT_ADDRESS MAX_BUS_INDEX MAX_ADDRESS MAX_ADDRESS_BYTES MAX_FIELD_NUMBER
    MAX_VARINT_BYTES MAX_KEY_BYTES MAX_ECHO_BYTES MAX_EXCEPTION_BYTES MAX_NUMBER_BYTES timer:MAX_DELAY_MS`,
};

// A large C++ firmware image, made from generated source: templates, lambdas, deep inlining, and
// functions that the linker discards.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { cacheFolder, temporaryFolder } from './paths.ts';

export const LARGE_ELF_PROGRAMS = ['arm-none-eabi-g++', 'arm-none-eabi-objcopy'];

const run = promisify(execFile);

/** Compiling is slow, so each module is compiled once and linked many times under other symbols. */
const MODULES = 4;
const COPIES = 20;
const DRIVERS = 48;
const TARGET = ['-mcpu=cortex-m4', '-mthumb'];
const COMPILE = [...TARGET, '-g', '-ffunction-sections', '-fno-exceptions', '-fno-rtti', '-c'];

const LIBRARY = `
extern volatile int port;
namespace lib {
template <typename T> struct Optional {
  T value{};
  bool present = false;
  T ValueOr(T other) const { return present ? value : other; }
};
template <typename T, unsigned kSize> class Ring {
 public:
  bool Full() const { return count_ == kSize; }
  T &operator[](unsigned index) { return items_[(head_ + index) % kSize]; }
  void Push(T item) {
    if (Full()) Pop();
    (*this)[count_++] = item;
  }
  Optional<T> Pop() {
    if (count_ == 0) return {};
    Optional<T> first{(*this)[0], true};
    head_++;
    count_--;
    return first;
  }
  template <typename Visit> void ForEach(Visit visit) {
    for (unsigned i = 0; i < count_; i++) visit((*this)[i]);
  }
 private:
  T items_[kSize];
  unsigned head_, count_;
};
template <int kDepth, typename T> struct Filter {
  static T Apply(T input) {
    if (port > kDepth) port = input;
    return Filter<kDepth - 1, T>::Apply(input + port);
  }
};
template <typename T> struct Filter<0, T> {
  static T Apply(T input) { return input ^ port; }
};
}
`;

function driver(module, index) {
  const type = ['int', 'unsigned char', 'short', 'unsigned long'][index % 4];
  return `
namespace board::module${module} {
namespace ${index % 3 === 0 ? '' : `bus${index}`} {
struct Driver${index} {
  lib::Ring<${type}, ${index + 2}> samples;
  __attribute__((noinline)) int Poll(int limit) {
    samples.Push(lib::Filter<${1 + (index % 5)}, ${type}>::Apply(port));
    int total = 0;
    samples.ForEach([&](${type} sample) {
      if (int(sample) < limit) total += sample;
    });
    return total + samples.Pop().ValueOr(${index});
  }
} driver${index};
}
int Service${index}() { return ${index % 3 === 0 ? '' : `bus${index}::`}driver${index}.Poll(port); }
int Spare${index}() { return lib::Filter<2, ${type}>::Apply(port); }
}`;
}

function moduleSource(module) {
  const indexes = Array.from({ length: DRIVERS }, (_, index) => index);
  const calls = indexes.map((index) => `  port = board::module${module}::Service${index}();`);
  return `#include "lib.h"
${indexes.map((index) => driver(module, index)).join('\n')}
static void Start() {
${calls.join('\n')}
}
__attribute__((section(".init_array"), used)) static void (*const start)() = Start;
`;
}

/** The path of the ELF. It is built on first use, in a few seconds, and kept. */
export async function largeElf() {
  const sources = Array.from({ length: MODULES }, (_, module) => moduleSource(module));
  const recipe = JSON.stringify([LIBRARY, sources, COPIES, COMPILE]);
  const version = createHash('sha256').update(recipe).digest('hex').slice(0, 12);
  const path = join(cacheFolder('large-elf'), `${version}.elf`);
  if (existsSync(path)) return path;
  const folder = temporaryFolder();
  try {
    // Under a name of its own first, since another test may be building it too.
    const partial = `${path}.${process.pid}`;
    await build(folder.path, sources, partial);
    renameSync(partial, path);
  } finally {
    folder.remove();
  }
  return path;
}

async function build(cwd, sources, output) {
  const [compiler, objcopy] = LARGE_ELF_PROGRAMS;
  writeFileSync(join(cwd, 'lib.h'), LIBRARY);
  writeFileSync(join(cwd, 'main.cc'), 'volatile int port;\nextern "C" void _start() {}\n');
  const waiting = [...sources.keys()];
  const compileSome = async () => {
    for (let module; (module = waiting.shift()) !== undefined;) {
      const name = `module${module}`;
      writeFileSync(join(cwd, `${name}.cc`), sources[module]);
      const flags = [['-O2', '-Os'][module % 2], `-gdwarf-${module < 2 ? 5 : 4}`];
      await run(
        compiler,
        [...COMPILE, ...flags, `-fdebug-prefix-map=${cwd}=/firmware`, `${name}.cc`],
        { cwd },
      );
      // With local symbols and no groups, the linker keeps every copy.
      await run(
        objcopy,
        ['--wildcard', '--localize-symbol=_Z*', '--remove-section=.group', `${name}.o`],
        { cwd },
      );
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, compileSome));
  const objects = Array.from({ length: MODULES * COPIES }, (_, i) => `module${i % MODULES}.o`);
  const link = ['-nostdlib', '-Wl,--gc-sections,--build-id,-Ttext=0x8000000'];
  await run(compiler, [...TARGET, ...link, 'main.cc', ...objects, '-o', output], { cwd });
}

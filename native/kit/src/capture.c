#include "snout/capture.h"

#include "capture.h"
#include "cpu.h"

enum { TAGS = 17, MEMORY_REGIONS = 23 };
enum { MAX_TEXT_BYTES = 160, TAG_BYTES = 12, REGION_BYTES = 24 };
// Regions leave this much, so that there is room to say which were cut.
enum { WARNINGS_BYTES = 192 };

static const char WARNING[] = "snout.warning";

bool snout_capture_is_running(void) { return snout_current_capture != NULL; }

bool snout_capture_has_walked(void) {
  return snout_current_capture && snout_current_capture->has_walked;
}

void snout_put_tag(snout_writer* out, const char* key, const char* a, const char* b,
                   const char* c) {
  enum { KEY = 1, VALUE };
  const size_t tag = snout_begin_message(out, TAGS);
  snout_put_name(out, KEY, key);
  const size_t value = snout_begin_message(out, VALUE);
  snout_put_raw(out, a, snout_text_size(a, MAX_TEXT_BYTES));
  snout_put_raw(out, b, snout_text_size(b, SNOUT_NAME_BYTES));
  snout_put_raw(out, c, snout_text_size(c, MAX_TEXT_BYTES));
  snout_end_message(out, value);
  snout_end_message(out, tag);
}

// The snapshot, if this is the pass in which to add these bytes. Any other pass counts them.
static snout_capture* begin(size_t bytes) {
  snout_capture* capture = snout_current_capture;
  if (!capture) return NULL;
  if (capture->pass != SNOUT_WRITE_REST) {
    capture->needed += SNOUT_MIN(bytes, capture->out.capacity);
    return NULL;
  }
  // Something larger may not have fitted.
  capture->out.overflowed = false;
  return capture;
}

static void add_tag(const char* key, const char* a, const char* b, const char* c) {
  snout_capture* capture = begin(0);
  if (!capture) return;
  snout_put_tag(&capture->out, key, a, b, c);
  snout_capture_seal(capture);
}

void snout_capture_tag(const char* key, const char* value) {
  if (!key || !value) return;
  begin(TAG_BYTES + snout_text_size(key, SNOUT_NAME_BYTES) +
        snout_text_size(value, SNOUT_NAME_BYTES));
  add_tag(key, "", value, "");
}

void snout_capture_reset_reason(const char* reason) { snout_capture_tag("reset_reason", reason); }

void snout_capture_warning(const char* text) {
  begin(TAG_BYTES + sizeof WARNING + snout_text_size(text, MAX_TEXT_BYTES));
  add_tag(WARNING, text, "", "");
}

// Gives how many bytes it could read. A `width` of 0 means RAM.
static size_t put_contents(snout_writer* out, uintptr_t address, size_t size, size_t width) {
  if (width == 0) {
    snout_put_raw(out, (const void*)address, size);
    return size;
  }
  size_t done = 0;
  for (uint32_t value; done < size && snout_cpu_load(address + done, width, &value);
       done += width) {
    snout_put_raw(out, &value, width);
  }
  return done;
}

static void add_region(const char* name, uintptr_t address, size_t size, size_t width,
                       bool is_sound) {
  enum { NAME = 1, ADDRESS, DATA };
  if (!name) name = "";
  const size_t overhead = REGION_BYTES + snout_text_size(name, SNOUT_NAME_BYTES) + WARNINGS_BYTES;
  snout_capture* capture = begin(overhead + (is_sound ? size : 0));
  if (!capture || size == 0) return;

  snout_writer* out = &capture->out;
  const size_t room = snout_room(out) > overhead ? snout_room(out) - overhead : 0;
  const size_t fitting = size <= room ? size : room - room % 4;
  size_t done = 0;
  if (is_sound && fitting > 0) {
    const size_t region = snout_begin_message(out, MEMORY_REGIONS);
    snout_put_name(out, NAME, name);
    snout_put_number(out, ADDRESS, address);
    const size_t data = snout_begin_message(out, DATA);
    done = put_contents(out, address, fitting, width);
    snout_end_message(out, data);
    snout_end_message(out, region);
    if (done == 0) out->size = region;
    snout_capture_seal(capture);
  }
  if (done == size) return;
  const bool is_unreadable = !is_sound || done < fitting;
  add_tag(WARNING, "Region \"", name,
          is_unreadable ? "\" could not be read." : "\" did not fit whole.");
}

void snout_capture_memory(const char* name, const void* start, size_t size) {
  add_region(name, (uintptr_t)start, size, 0, snout_port_is_ram((uintptr_t)start, size));
}

void snout_capture_registers(const char* name, uintptr_t address, size_t count, size_t width) {
  const bool is_sound = (width == 1 || width == 2 || width == 4) && (address & (width - 1)) == 0;
  add_region(name, address, is_sound ? count * width : count, width, is_sound);
}

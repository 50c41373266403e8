// pw.file.FileSystem
#include "service.h"

enum { PATH = 1, MAX_PATH_BYTES = 256 };

static const snout_file* const* files;
static size_t file_count;

void snout_rpc_set_files(const snout_file* const* list, size_t count) {
  files = list;
  file_count = count;
}

const snout_file* snout_file_by_id(uint32_t id) { return id < file_count ? files[id] : NULL; }

// False if the file holds nothing just now.
static bool send_path(const snout_call* call, snout_writer* out, uint32_t id) {
  enum { PATHS = 1 };
  enum { PERMISSIONS = 2, SIZE, FILE_ID };
  enum { READABLE = 1 };
  const size_t size = files[id]->contents().size;
  if (size == 0) return false;
  const size_t begun = snout_begin_message(out, PATHS);
  snout_put_bytes(out, PATH, files[id]->path, snout_text_size(files[id]->path, MAX_PATH_BYTES));
  snout_put_number(out, PERMISSIONS, READABLE);
  snout_put_number(out, SIZE, size);
  snout_put_number(out, FILE_ID, id);
  snout_end_message(out, begun);
  snout_rpc_stream(call);
  return true;
}

static bool decode_path(snout_bytes request, snout_field* path) {
  snout_field fields[PATH + 1];
  if (!snout_decode(request, "b", fields)) return false;
  *path = fields[PATH];
  return path->value > 0;
}

// Gives file_count if there is no such file.
static uint32_t find(const snout_field* path) {
  uint32_t id = 0;
  while (id < file_count && !snout_field_is(path, files[id]->path, MAX_PATH_BYTES)) id++;
  return id;
}

static int list_files(const snout_call* call, snout_bytes request, snout_writer* out) {
  if (request.size == 0) {
    for (uint32_t id = 0; id < file_count; id++) send_path(call, out, id);
    return SNOUT_OK;
  }
  snout_field path;
  if (!decode_path(request, &path)) return SNOUT_DATA_LOSS;
  const uint32_t id = find(&path);
  return id < file_count && send_path(call, out, id) ? SNOUT_OK : SNOUT_NOT_FOUND;
}

static int delete_file(const snout_call* call, snout_bytes request, snout_writer* out) {
  (void)call, (void)out;
  snout_field path;
  if (!decode_path(request, &path)) return SNOUT_INVALID_ARGUMENT;
  const snout_file* file = snout_file_by_id(find(&path));
  if (!file || file->contents().size == 0) return SNOUT_NOT_FOUND;
  if (!file->remove) return SNOUT_PERMISSION_DENIED;
  file->remove();
  return SNOUT_OK;
}

static const snout_method methods[] = {
    {.id = 0xe1ab40e2, .request = list_files},
    {.id = 0x2a2de411, .request = delete_file},
};

const snout_service snout_file_service = {0xe7a9eca8, methods, SNOUT_COUNT_OF(methods), NULL};

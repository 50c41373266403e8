// The two i2c-dev calls that i2c-bus lacks. main/bus/addons.ts declares their types.
#define NAPI_VERSION 8
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <node_api.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

enum { MAX_MESSAGE_BYTES = 8192, MAX_ADDRESS = 0x3ff };

// It owns its buffers, so that the worker thread touches nothing of JavaScript's.
typedef struct {
  int fd;
  uint32_t address;
  bool ten_bit, force;
  struct i2c_msg messages[I2C_RDWR_IOCTL_MAX_MSGS];
  uint32_t count;
  int error;
  const char* failed_call;
  napi_deferred deferred;
  napi_async_work work;
} job;

static void free_job(job* job) {
  for (uint32_t i = 0; i < job->count; i++) free(job->messages[i].buf);
  free(job);
}

static napi_value text(napi_env env, const char* value) {
  napi_value result = NULL;
  napi_create_string_utf8(env, value, NAPI_AUTO_LENGTH, &result);
  return result;
}

static napi_value property(napi_env env, napi_value object, const char* name) {
  napi_value result = NULL;
  napi_get_named_property(env, object, name, &result);
  return result;
}

// Shaped like the errors of i2c-bus.
static napi_value system_error(napi_env env, int number, const char* call) {
  napi_value error = NULL, code = NULL;
  napi_create_error(env, NULL, text(env, strerror(number)), &error);
  napi_create_int32(env, number, &code);
  napi_set_named_property(env, error, "errno", code);
  napi_set_named_property(env, error, "syscall", text(env, call));
  return error;
}

static napi_value fail(napi_env env, int number, const char* call) {
  napi_throw(env, system_error(env, number, call));
  return NULL;
}

static bool add_message(napi_env env, job* job, napi_value from) {
  struct i2c_msg* message = &job->messages[job->count];
  napi_typedarray_type type;
  void* bytes = NULL;
  size_t length = 0;
  bool no_start = false;
  const bool is_read = napi_get_typedarray_info(env, property(env, from, "bytes"), &type, &length,
                                                &bytes, NULL, NULL) != napi_ok;
  if (is_read) {
    uint32_t wanted;
    if (napi_get_value_uint32(env, property(env, from, "length"), &wanted) != napi_ok) return false;
    length = wanted;
  } else if (type != napi_uint8_array) {
    return false;
  }
  if (length > MAX_MESSAGE_BYTES) return false;
  napi_get_value_bool(env, property(env, from, "noStart"), &no_start);

  message->buf = calloc(length + 1, 1);
  if (!message->buf) return false;
  job->count++;
  if (!is_read && length > 0) memcpy(message->buf, bytes, length);
  message->addr = (uint16_t)job->address;
  message->len = (uint16_t)length;
  message->flags = (is_read ? I2C_M_RD : 0) | (job->ten_bit ? I2C_M_TEN : 0) |
                   (no_start ? I2C_M_NOSTART : 0);
  return true;
}

static bool read_arguments(napi_env env, napi_callback_info info, job* job) {
  napi_value args[5], message;
  size_t given = 5;
  uint32_t count;
  if (napi_get_cb_info(env, info, &given, args, NULL, NULL) != napi_ok ||
      napi_get_value_int32(env, args[0], &job->fd) != napi_ok ||
      napi_get_value_uint32(env, args[1], &job->address) != napi_ok ||
      napi_get_value_bool(env, args[2], &job->ten_bit) != napi_ok ||
      napi_get_value_bool(env, args[3], &job->force) != napi_ok ||
      napi_get_array_length(env, args[4], &count) != napi_ok || job->address > MAX_ADDRESS ||
      count == 0 || count > I2C_RDWR_IOCTL_MAX_MSGS) {
    return false;
  }
  for (uint32_t i = 0; i < count; i++) {
    if (napi_get_element(env, args[4], i, &message) != napi_ok) return false;
    if (!add_message(env, job, message)) return false;
  }
  return true;
}

// I2C_RDWR ignores drivers, so the kernel is asked first, and each time: one can bind at any moment.
static bool is_owned(const job* job) {
  if (job->ten_bit) ioctl(job->fd, I2C_TENBIT, 1UL);
  return ioctl(job->fd, I2C_SLAVE, (unsigned long)job->address) < 0 && errno == EBUSY;
}

static void execute(napi_env env, void* data) {
  (void)env;
  job* job = data;
  if (!job->force && is_owned(job)) {
    job->error = EBUSY;
    job->failed_call = "setAddr";
    return;
  }
  struct i2c_rdwr_ioctl_data request = {job->messages, job->count};
  const int done = ioctl(job->fd, I2C_RDWR, &request);
  if (done != (int)job->count) job->error = done < 0 ? errno : EIO;
  job->failed_call = "transfer";
}

static napi_value bytes_read(napi_env env, const job* job) {
  size_t size = 0;
  for (uint32_t i = 0; i < job->count; i++) {
    if (job->messages[i].flags & I2C_M_RD) size += job->messages[i].len;
  }
  napi_value buffer, result = NULL;
  uint8_t* at;
  if (napi_create_arraybuffer(env, size, (void**)&at, &buffer) != napi_ok) return NULL;
  for (uint32_t i = 0; i < job->count; i++) {
    const struct i2c_msg* message = &job->messages[i];
    if (!(message->flags & I2C_M_RD) || message->len == 0) continue;
    memcpy(at, message->buf, message->len);
    at += message->len;
  }
  napi_create_typedarray(env, napi_uint8_array, size, buffer, 0, &result);
  return result;
}

static void complete(napi_env env, napi_status status, void* data) {
  (void)status;
  job* job = data;
  if (job->error) {
    napi_reject_deferred(env, job->deferred, system_error(env, job->error, job->failed_call));
  } else {
    napi_resolve_deferred(env, job->deferred, bytes_read(env, job));
  }
  napi_delete_async_work(env, job->work);
  free_job(job);
}

static napi_value transfer(napi_env env, napi_callback_info info) {
  job* job = calloc(1, sizeof *job);
  if (!job) return fail(env, ENOMEM, "transfer");
  napi_value promise;
  if (!read_arguments(env, info, job) ||
      napi_create_promise(env, &job->deferred, &promise) != napi_ok ||
      napi_create_async_work(env, NULL, text(env, "i2c"), execute, complete, job, &job->work) !=
          napi_ok) {
    free_job(job);
    return fail(env, EINVAL, "transfer");
  }
  napi_queue_async_work(env, job->work);
  return promise;
}

static napi_value functionality(napi_env env, napi_callback_info info) {
  napi_value argument, result = NULL;
  size_t given = 1;
  int fd = -1;
  unsigned long bits = 0;
  napi_get_cb_info(env, info, &given, &argument, NULL, NULL);
  napi_get_value_int32(env, argument, &fd);
  if (ioctl(fd, I2C_FUNCS, &bits) < 0) return fail(env, errno, "functionality");
  napi_create_uint32(env, (uint32_t)bits, &result);
  return result;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "functionality", .method = functionality, .attributes = napi_enumerable},
      {.utf8name = "transfer", .method = transfer, .attributes = napi_enumerable},
  };
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}

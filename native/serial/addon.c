// Sets DTR and RTS alone. serialport first ends a break, and gives up where a USB device has none.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdbool.h>
#include <sys/ioctl.h>

// Both lines change in one request, since some boards reset on a state in between.
static bool set_lines(int fd, bool dtr, bool rts) {
  int lines;
  if (ioctl(fd, TIOCMGET, &lines) < 0) return false;
  lines &= ~(TIOCM_DTR | TIOCM_RTS);
  lines |= (dtr ? TIOCM_DTR : 0) | (rts ? TIOCM_RTS : 0);
  return ioctl(fd, TIOCMSET, &lines) == 0;
}

static napi_value set_signals(napi_env env, napi_callback_info info) {
  napi_value arguments[3], result = NULL;
  size_t given = 3;
  int fd = -1;
  bool dtr = false, rts = false;
  const bool is_set = napi_get_cb_info(env, info, &given, arguments, NULL, NULL) == napi_ok &&
                      napi_get_value_int32(env, arguments[0], &fd) == napi_ok &&
                      napi_get_value_bool(env, arguments[1], &dtr) == napi_ok &&
                      napi_get_value_bool(env, arguments[2], &rts) == napi_ok &&
                      set_lines(fd, dtr, rts);
  napi_get_boolean(env, is_set, &result);
  return result;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor function = {
      .utf8name = "setSignals", .method = set_signals, .attributes = napi_enumerable};
  napi_define_properties(env, exports, 1, &function);
  return exports;
}

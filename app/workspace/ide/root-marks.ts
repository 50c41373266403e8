// The files that mark the top of a checkout.
export const PIGWEED_JSON = 'pigweed.json';
export const BAZEL_ROOTS = ['MODULE.bazel', 'WORKSPACE', 'WORKSPACE.bazel'];
export const OTHER_MARKS = ['.pw_ide.yaml', ...BAZEL_ROOTS, '.gn'];
export const CMAKE_LISTS = 'CMakeLists.txt';
export const PROJECT_MARKS = [PIGWEED_JSON, ...OTHER_MARKS, CMAKE_LISTS];

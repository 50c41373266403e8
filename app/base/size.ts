export function formatSize(bytes: number): string {
  const step = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return step === 0
    ? `${bytes} B`
    : `${(bytes / 1024 ** step).toFixed(1)} ${['KiB', 'MiB', 'GiB'][step - 1]}`;
}
